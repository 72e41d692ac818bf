#include "check.h"
#include <complex.h>
#include <float.h>
#include <math.h>
#include <tgmath.h>

// What is folded must be what the machine computes.
#define AGREES(a, op, b) do { static const __typeof__((a) op (b)) folded = (a) op (b); CHECK(folded == (OPAQUE(a) op OPAQUE(b))); } while (0)
#define ARITHMETIC(a, b) AGREES(a, +, b); AGREES(a, -, b); AGREES(a, *, b); AGREES(a, /, b); AGREES(a, <, b)
#define READS(text) CHECK(text##f == strtof(#text, 0) && text == strtod(#text, 0) && text##L == strtold(#text, 0))
#define CLASSES(T, least)                                                                                  \
    CHECK(isnan(OPAQUE((T)NAN)) && isinf(OPAQUE((T)-INFINITY)) && !isfinite(OPAQUE((T)NAN)));              \
    CHECK(__builtin_signbit(OPAQUE((T)-0.0)) && !__builtin_signbit(OPAQUE((T)1)));                         \
    CHECK(__builtin_isnormal(OPAQUE(least)) && !__builtin_isnormal(OPAQUE(least / 2)));                    \
    CHECK(__builtin_fpclassify(0, 1, 2, 3, 4, OPAQUE(least / 2)) == 3 && isunordered(OPAQUE((T)NAN), 1)); \
    CHECK(copysign(OPAQUE((T)2), OPAQUE((T)-0.0)) == -2 && fabs(OPAQUE((T)-3)) == 3)

static const double complex product = (1 + 2 * I) * (3 - 4 * I);
static const double not_a_number = 0.0 / 0.0;

int main(void) {
    ARITHMETIC(0.1f, 3.3f);
    ARITHMETIC(1e308, 1e-5);
    ARITHMETIC(0.1L, 3.3L);
    ARITHMETIC(LDBL_MIN, 3.0L);
    ARITHMETIC((_Float128)1 / 3, (_Float128)0.7L);
    ARITHMETIC(0.1f, 16777217);
    ARITHMETIC(1.0L, 0xffffffffffffffffUL);
    READS(0.1);
    READS(1.00000005960464477539062500000000000001);
    READS(4.9406564584124654e-324);
    READS(0x1.ffffffffffffffffffp3);
    READS(1e-4940);
    CLASSES(float, FLT_MIN);
    CLASSES(double, DBL_MIN);
    CLASSES(long double, LDBL_MIN);
    CHECK(isnan(not_a_number) && product == 11 + 2 * I);
    double complex z = OPAQUE(3.0) + 4 * I;
    CHECK(z * ~z == 25 && z / (2 * I) == 2 - 1.5 * I && 25 / z == conj(z) && fabs(z) == 5 && -z != z);
    z += 1;
    __imag__ z *= 2;
    z++;
    CHECK(creal(z) == 5 && cimag(z) == 8 && (int)z == 5 && (_Bool)(z - 5) && sizeof(sqrt(1.0f)) == 4);
    _Complex int whole = OPAQUE(7) + 1i;
    CHECK(whole * whole == 48 + 14i && whole / (1 + 1i) == 4 - 3i);
    return 0;
}
