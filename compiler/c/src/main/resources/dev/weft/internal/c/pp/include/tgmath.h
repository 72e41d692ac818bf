/* Type-generic mathematics. */
#ifndef __WEFT_TGMATH_H
#define __WEFT_TGMATH_H

#include <complex.h>
#include <math.h>

/* A value of the type that an argument counts as: its own, or double for an integer. */
#define __weft_kind(x) _Generic((x), float: 0.0F, float _Complex: (float _Complex)0, default: (x) + 0.0)

#define __weft_real(kind, name) _Generic(kind, float: name##f, long double: name##l, default: name)
#define __weft_complex(kind, name) _Generic(kind, float: name##f, float _Complex: name##f, \
  long double: name##l, long double _Complex: name##l, default: name)
#define __weft_either(kind, name, cname) _Generic(kind, float: name##f, long double: name##l, default: name, \
  float _Complex: cname##f, double _Complex: cname, long double _Complex: cname##l)

#undef acos
#define acos(x) __weft_either(__weft_kind(x), acos, cacos)(x)
#undef asin
#define asin(x) __weft_either(__weft_kind(x), asin, casin)(x)
#undef atan
#define atan(x) __weft_either(__weft_kind(x), atan, catan)(x)
#undef acosh
#define acosh(x) __weft_either(__weft_kind(x), acosh, cacosh)(x)
#undef asinh
#define asinh(x) __weft_either(__weft_kind(x), asinh, casinh)(x)
#undef atanh
#define atanh(x) __weft_either(__weft_kind(x), atanh, catanh)(x)
#undef cos
#define cos(x) __weft_either(__weft_kind(x), cos, ccos)(x)
#undef sin
#define sin(x) __weft_either(__weft_kind(x), sin, csin)(x)
#undef tan
#define tan(x) __weft_either(__weft_kind(x), tan, ctan)(x)
#undef cosh
#define cosh(x) __weft_either(__weft_kind(x), cosh, ccosh)(x)
#undef sinh
#define sinh(x) __weft_either(__weft_kind(x), sinh, csinh)(x)
#undef tanh
#define tanh(x) __weft_either(__weft_kind(x), tanh, ctanh)(x)
#undef exp
#define exp(x) __weft_either(__weft_kind(x), exp, cexp)(x)
#undef log
#define log(x) __weft_either(__weft_kind(x), log, clog)(x)
#undef sqrt
#define sqrt(x) __weft_either(__weft_kind(x), sqrt, csqrt)(x)
#undef fabs
#define fabs(x) __weft_either(__weft_kind(x), fabs, cabs)(x)

#undef pow
#define pow(x, y) __weft_either(__weft_kind(x) + __weft_kind(y), pow, cpow)(x, y)

#undef cbrt
#define cbrt(x) __weft_real(__weft_kind(x), cbrt)(x)
#undef ceil
#define ceil(x) __weft_real(__weft_kind(x), ceil)(x)
#undef erf
#define erf(x) __weft_real(__weft_kind(x), erf)(x)
#undef erfc
#define erfc(x) __weft_real(__weft_kind(x), erfc)(x)
#undef exp2
#define exp2(x) __weft_real(__weft_kind(x), exp2)(x)
#undef expm1
#define expm1(x) __weft_real(__weft_kind(x), expm1)(x)
#undef floor
#define floor(x) __weft_real(__weft_kind(x), floor)(x)
#undef ilogb
#define ilogb(x) __weft_real(__weft_kind(x), ilogb)(x)
#undef lgamma
#define lgamma(x) __weft_real(__weft_kind(x), lgamma)(x)
#undef llrint
#define llrint(x) __weft_real(__weft_kind(x), llrint)(x)
#undef llround
#define llround(x) __weft_real(__weft_kind(x), llround)(x)
#undef log10
#define log10(x) __weft_real(__weft_kind(x), log10)(x)
#undef log1p
#define log1p(x) __weft_real(__weft_kind(x), log1p)(x)
#undef log2
#define log2(x) __weft_real(__weft_kind(x), log2)(x)
#undef logb
#define logb(x) __weft_real(__weft_kind(x), logb)(x)
#undef lrint
#define lrint(x) __weft_real(__weft_kind(x), lrint)(x)
#undef lround
#define lround(x) __weft_real(__weft_kind(x), lround)(x)
#undef nearbyint
#define nearbyint(x) __weft_real(__weft_kind(x), nearbyint)(x)
#undef rint
#define rint(x) __weft_real(__weft_kind(x), rint)(x)
#undef round
#define round(x) __weft_real(__weft_kind(x), round)(x)
#undef tgamma
#define tgamma(x) __weft_real(__weft_kind(x), tgamma)(x)
#undef trunc
#define trunc(x) __weft_real(__weft_kind(x), trunc)(x)

#undef atan2
#define atan2(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), atan2)(x, y)
#undef copysign
#define copysign(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), copysign)(x, y)
#undef fdim
#define fdim(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), fdim)(x, y)
#undef fmax
#define fmax(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), fmax)(x, y)
#undef fmin
#define fmin(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), fmin)(x, y)
#undef fmod
#define fmod(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), fmod)(x, y)
#undef hypot
#define hypot(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), hypot)(x, y)
#undef nextafter
#define nextafter(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), nextafter)(x, y)
#undef remainder
#define remainder(x, y) __weft_real(__weft_kind(x) + __weft_kind(y), remainder)(x, y)

#undef frexp
#define frexp(x, y) __weft_real(__weft_kind(x), frexp)(x, y)
#undef ldexp
#define ldexp(x, y) __weft_real(__weft_kind(x), ldexp)(x, y)
#undef nexttoward
#define nexttoward(x, y) __weft_real(__weft_kind(x), nexttoward)(x, y)
#undef scalbn
#define scalbn(x, y) __weft_real(__weft_kind(x), scalbn)(x, y)
#undef scalbln
#define scalbln(x, y) __weft_real(__weft_kind(x), scalbln)(x, y)

#undef remquo
#define remquo(x, y, z) __weft_real(__weft_kind(x) + __weft_kind(y), remquo)(x, y, z)

#undef fma
#define fma(x, y, z) __weft_real(__weft_kind(x) + __weft_kind(y) + __weft_kind(z), fma)(x, y, z)

#undef carg
#define carg(x) __weft_complex(__weft_kind(x), carg)(x)
#undef cimag
#define cimag(x) __weft_complex(__weft_kind(x), cimag)(x)
#undef conj
#define conj(x) __weft_complex(__weft_kind(x), conj)(x)
#undef cproj
#define cproj(x) __weft_complex(__weft_kind(x), cproj)(x)
#undef creal
#define creal(x) __weft_complex(__weft_kind(x), creal)(x)

#endif
