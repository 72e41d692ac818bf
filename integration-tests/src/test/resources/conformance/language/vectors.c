#include "check.h"

typedef int ints __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
typedef unsigned char bytes __attribute__((vector_size(8)));
typedef double doubles __attribute__((vector_size(32)));

#define HOLDS(v, ...) do { __typeof__(v) got = v, wanted = {__VA_ARGS__}; CHECK(!memcmp(&got, &wanted, sizeof got)); } while (0)

static ints global = {1, 2, 3};
static __attribute__((noinline)) floats scale(floats v, float by) { return v * by; }

int main(void) {
    ints a = global, b = {OPAQUE(4), 3, 2, 1};
    a[3] = 4;
    HOLDS(a + b * 2 - 1, 8, 7, 6, 5);
    HOLDS(-a / 2 % 2, 0, -1, -1, 0);
    HOLDS(~a << 1 >> b, -1, -1, -2, -5);
    HOLDS((ints)(a < b), -1, -1, 0, 0);
    HOLDS(__builtin_shuffle(a, b, (ints){0, 4, 15, 2}), 1, 4, 1, 3);
    HOLDS(__builtin_shufflevector(a, b, 7, 0), 1, 1);
    HOLDS(scale(__builtin_convertvector(a, floats), 0.5f), 0.5f, 1, 1.5f, 2);
    HOLDS(__builtin_convertvector(a, doubles) / 4, 0.25, 0.5, 0.75, 1);
    bytes c = (bytes)OPAQUE(0x01020304050607ffL);
    c += 1;
    c[1]++;
    CHECK((long)c == 0x0203040506070900L && (a + b)[OPAQUE(2)] == 5 && ((ints)(floats){1})[0] == 0x3f800000);
    return 0;
}
