#include "check.h"
#include <stddef.h>

enum small { ONE = 1 };
enum negative { MINUS = -1 };
enum wide { HUGE_ONE = 1L << 40, NEXT };
enum __attribute__((packed)) tiny { TINY = 200 };
struct bits { unsigned narrow : 3, full : 32; long wide : 20; _Bool flag : 1; enum small e : 2; } b;
typedef int word __attribute__((mode(DI)));
typedef long loose __attribute__((aligned(1)));
struct holder { char c; loose l; };
struct over { _Alignas(32) char c; };
const int table[3];

SAME(2147483648, long);
SAME(0x80000000, unsigned);
SAME(1ull + 1l, unsigned long long);
SAME(1u + 1l, long);
SAME(1ul + 1ll, unsigned long long);
SAME('a', int);
SAME(u'a', unsigned short);
SAME(U"a"[0], unsigned);
SAME(1.0f + 1, float);
SAME((char)1 << 1L, int);
SAME(+b.narrow, int);
SAME(+b.full, unsigned);
SAME(+(unsigned)b.narrow, unsigned);
SAME(1 ? (void *)0 : (int *)0, int *);
SAME(1 ? (const int *)0 : (volatile int *)0, const volatile int *);
SAME(1 ? (void *)table : (const int *)0, const void *);
SAME(&table, const int (*)[3]);
SAME((0, table), const int *);
SAME(table + 1 - table, ptrdiff_t);
SAME((enum small)0, unsigned);
SAME((enum negative)0, int);
SAME(1.0fi, _Complex float);
_Static_assert(sizeof(NEXT) == 8 && NEXT == (1L << 40) + 1 && sizeof(enum tiny) == 1 && sizeof(word) == 8, "");
_Static_assert(offsetof(struct holder, l) == 1 && sizeof(struct over) == 32 && sizeof(void) == 1, "");
_Static_assert(_Generic(table, const int *: 1, default: 0) && _Generic(table[0], int: 1, default: 0), "");
_Static_assert(_Generic("", char *: 1, signed char *: 0, unsigned char *: 0) && 'ab' == 0x6162, "");

typedef int shadowed;
static int uses_typedef_as_name(shadowed shadowed) { return shadowed; }
static int (*returns_pointer(int (*p)[2]))[2] { return p; }
static int old_style(c, f, p) char c; float f; int p[]; { return c + (int)f + *p; }

typedef union { int *i; long *l; } either __attribute__((transparent_union));
static int first(either e) { return *e.i; }

static struct big { long word[5]; } from = {{1}}, to;
static int spoil_source(void) { from.word[0]++; return 0; }
static int is_what_was_assigned(struct big value, int ignored) { return value.word[0] == to.word[0]; }

static int remainder_of_anything(int divisor) { int unset; return unset % divisor; }

int main(void) {
    CHECK(remainder_of_anything(OPAQUE(1)) == 0);
    CHECK(is_what_was_assigned(to = from, spoil_source()));
    int pair[2] = {4, 5};
    __auto_type p = returns_pointer(&pair);
    CHECK((*p)[1] == 5 && 1[pair] == 5 && uses_typedef_as_name(3) == 3 && first(pair) == 4);
    CHECK(old_style(257, 2.5, pair) == 7);
    b.narrow = 7;
    CHECK(b.narrow - 8 < 0 && b.narrow++ == 7 && b.narrow == 0 && (b.narrow = 9) == 1);
    b.narrow = 6;
    b.narrow /= -2;
    CHECK(b.narrow == 5);
    b.flag = 2;
    CHECK(b.flag++ == 1 && b.flag == 1 && --b.flag == 0 && --b.flag == 1);
    CHECK(sizeof(u"\U0001F600") == 6 && u"\U0001F600"[0] == 0xd83d && L"é" "x"[0] == 0xe9 && sizeof(u8"é") == 3);
    CHECK(!strcmp(__func__, "main") && (OPAQUE(0) ?: 7) == 7 && (pair[0]++ ?: 7) == 4 && pair[0] == 5);
    return 0;
}
