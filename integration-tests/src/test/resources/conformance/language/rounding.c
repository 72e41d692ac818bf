/* Roundings, minima and maxima that become instructions give the bits that the library gives. */
#include "check.h"
#include <math.h>

static const double numbers[] = {0, 1e-300, 0.3, 0.49999997, 0.49999999999999994, 0.5, 1, 1.5, 2.5, 8388607.5, 8388609,
                                 2147483647.5, 3e9, 4503599627370495.5, 4503599627370497, 1e19, 1e300, INFINITY, NAN};

enum { COUNT = 2 * sizeof numbers / sizeof *numbers };

#define SAME(a, b) ((a) != (a) ? (b) != (b) : !memcmp(&(a), &(b), sizeof(a)))
#define AGREES(TYPE, FUNCTION, ...) do { \
        __typeof__(FUNCTION) *volatile library = FUNCTION; \
        TYPE x[COUNT], y[COUNT], results[COUNT]; \
        for (int i = 0; i < COUNT; i++) { \
            x[i] = OPAQUE(i % 2 ? -numbers[i / 2] : numbers[i / 2]); \
            y[i] = OPAQUE(numbers[(i + 5) % (COUNT / 2)] + 0.25); \
        } \
        for (int i = 0; i < COUNT; i++) results[i] = FUNCTION(__VA_ARGS__); \
        for (int i = 0; i < COUNT; i++) { \
            TYPE wanted = library(__VA_ARGS__); \
            CHECK(SAME(results[i], wanted)); \
        } \
    } while (0)
#define BOTH(FUNCTION, ...) AGREES(double, FUNCTION, __VA_ARGS__); AGREES(float, FUNCTION##f, __VA_ARGS__)

int main(void) {
    BOTH(floor, x[i]);
    BOTH(ceil, x[i]);
    BOTH(trunc, x[i]);
    BOTH(rint, x[i]);
    BOTH(round, x[i]);
    BOTH(fmin, x[i], y[i]);
    BOTH(fmax, x[i], y[i]);
    BOTH(fmax, 2, x[i]);
    CHECK(signbit(ceil(-0.5)) && floorf(-2.5f) == -3 && rint(2.5) == 2 && round(2.5) == 3 && fmin(NAN, 1) == 1);

    float table[COUNT], least = NAN;
    for (int i = 0; i < COUNT; i++) table[i] = OPAQUE(i % 3 ? 50 - i : NAN);
    for (int i = 0; i < COUNT; i++) least = fminf(least, table[i]);
    CHECK(least == 51 - COUNT);
    return 0;
}
