#include "check.h"
#include <limits.h>

typedef unsigned __int128 u128;
static const long edges[] = {0, 1, -1, 2, 127, -128, 255, INT_MAX, INT_MIN, UINT_MAX, 1L << 32, LONG_MAX, LONG_MIN};
enum { EDGES = sizeof edges / sizeof *edges };

#define ONE(name, op, R, x, y) { R r; __int128 exact = (__int128)x op y; \
    CHECK(__builtin_##name##_overflow(x, y, &r) == (exact != (R)exact) && r == (R)exact); }
#define OVERFLOWS(A, B, R) \
    for (int i = 0; i < EDGES; i++) for (int j = 0; j < EDGES; j++) { \
        A x = edges[i]; B y = edges[j]; ONE(add, +, R, x, y) ONE(sub, -, R, x, y) ONE(mul, *, R, x, y) }

struct record { char head[4]; int middle; char tail[8]; };
_Static_assert(__builtin_clz(1) == 31 && __builtin_ctzll(8) == 3 && __builtin_bswap16(0x1234) == 0x3412, "");
_Static_assert(__builtin_add_overflow_p(INT_MAX, 1, 0) && __builtin_constant_p(2 + 2), "");

static inline __attribute__((always_inline)) int known(int n) {
    static const int where_required = __builtin_constant_p(n);
    return __builtin_constant_p(n + 1) + where_required;
}

int main(void) {
#ifdef __OPTIMIZE__
    CHECK(known(3) == 1 && known(OPAQUE(3)) == 0);
#endif
    OVERFLOWS(int, int, int)
    OVERFLOWS(unsigned, unsigned, unsigned)
    OVERFLOWS(long, long, long)
    OVERFLOWS(long, unsigned long, unsigned long)
    OVERFLOWS(unsigned, unsigned long, long)
    OVERFLOWS(signed char, int, unsigned char)
    OVERFLOWS(__int128, long, int)
    OVERFLOWS(__int128, __int128, __int128)
    u128 wide;
    unsigned long narrow;
    CHECK(__builtin_mul_overflow(OPAQUE((u128)1 << 64), (u128)1 << 64, &wide) && wide == 0);
    CHECK(__builtin_umull_overflow(OPAQUE(ULONG_MAX), ULONG_MAX, &narrow) && narrow == 1);
    CHECK(__builtin_ffs(OPAQUE(0)) == 0 && __builtin_ffsl(OPAQUE(1L << 40)) == 41 && __builtin_parity(OPAQUE(7)));
    CHECK(__builtin_clrsb(OPAQUE(-1)) == 31 && __builtin_clrsbl(OPAQUE(1L)) == 62 && __builtin_popcountl(OPAQUE(-1L)) == 64);
    CHECK(__builtin_bswap128(OPAQUE((u128)0x0102)) == (u128)0x0201 << 112 && __builtin_labs(OPAQUE(-4L)) == 4);
    struct record r;
    CHECK(__builtin_object_size(r.head + 1, 0) == 15 && __builtin_object_size(r.head + 1, 1) == 3);
    CHECK(__builtin_object_size(OPAQUE(&r), 0) == -1UL && __builtin_object_size(OPAQUE(&r), 2) == 0);
    CHECK(__builtin_choose_expr(sizeof(long) == 8, 1, "no") && __builtin_expect(OPAQUE(5), 0) == 5);
    CHECK(__builtin_LINE() == __LINE__ && !strcmp(__builtin_FILE(), __FILE__));
    CHECK(__builtin_powi(OPAQUE(2.0), OPAQUE(10)) == 1024 && !__builtin_constant_p(OPAQUE(1)));
    return 0;
}
