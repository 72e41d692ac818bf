/* Compiled by Weft and by gcc. Each half applies its own and the other's operations to the same operands. */
#define JOIN(a, b) a##b
#define NAME(side, name) JOIN(side, name)
#define COUNT(array) (sizeof array / sizeof *array)

void fail(const char *function, const char *name);

typedef __int128 wide;
typedef unsigned __int128 uwide;
typedef unsigned long ulong;
typedef long double extended;
typedef _Float128 quad;
typedef _Complex float cfloat;
typedef _Complex long double cextended;

#define TOP(high, low) ((uwide)(high) << 64 | (low))
static const uwide integers[] = {0, 1, 63, 64, 65, 127, -1, -77, 1ul << 63, ~0ul, TOP(1, 0), TOP(1ul << 62, 5),
                                 TOP(0x8234567812345678, 0xfedcba9876543210), TOP(0x0fedcba9, 0x8000000000000001)};
static const quad reals[] = {0.0, -0.0, 1, -2.5, 0.1f128, 200.75, 3e9, 1.5e19, -7e18, 1e30, 1.0 / 0, 0.0 / 0};

#define SAME(x, y) ((x) == (y) || ((x) != (x) && (y) != (y)))

/* An operation on a and b, tried on all pairs of operands for which it is defined. */
#define OPERATION(name, Result, Operand, table, defined, expression) \
  Result NAME(SELF, name)(Operand a, Operand b) { return expression; } \
  Result NAME(OTHER, name)(Operand a, Operand b); \
  static void __attribute__((constructor)) try_##name(void) { \
    for (unsigned i = 0; i < COUNT(table) * COUNT(table); i++) { \
      Operand a = table[i / COUNT(table)], b = table[i % COUNT(table)]; \
      if (defined) { \
        Result own = NAME(SELF, name)(a, b), other = NAME(OTHER, name)(a, b); \
        if (!SAME(own, other)) fail(#name, #expression); \
      } \
    } \
  }

#define RELATIONS \
  ((a < b) | (a <= b) << 1 | (a == b) << 2 | (a != b) << 3 | (a >= b) << 4 | (a > b) << 5 | !a << 6 | (a && b) << 7)

#define INTEGER(T) \
  OPERATION(T##_relations, int, T, integers, 1, RELATIONS) \
  OPERATION(T##_divide, T, T, integers, b != 0, a / b ^ a % b) \
  OPERATION(T##_right, T, T, integers, 1, a >> (b & 127) ^ a >> 1 ^ a >> 64 ^ a >> 100) \
  OPERATION(T##_halves, T, T, integers, 1, (T)(long)a * (long)b) \
  OPERATION(T##_float, float, T, integers, 1, a) \
  OPERATION(T##_double, double, T, integers, 1, a) \
  OPERATION(T##_extended, extended, T, integers, 1, a) \
  OPERATION(T##_quad, quad, T, integers, 1, (quad)a + (long)b + (unsigned)b + (short)b)
INTEGER(wide)
INTEGER(uwide)
OPERATION(sum, uwide, uwide, integers, 1, (a + b) ^ (a - b) * 3 ^ -a ^ (~b & a))
OPERATION(product, uwide, uwide, integers, 1, a * b + (uwide)(ulong)a * (ulong)b)
OPERATION(left, uwide, uwide, integers, 1, a << (b & 127) ^ a << 3 ^ a << 64 ^ a << 127)

#define REAL(T) \
  OPERATION(T##_relations, int, T, reals, 1, RELATIONS) \
  OPERATION(T##_arithmetic, T, T, reals, 1, (a + b) * -a / (b - 3)) \
  OPERATION(T##_narrow, double, T, reals, 1, (float)a + (double)b) \
  OPERATION(T##_widen, quad, T, reals, 1, (extended)a + (quad)b) \
  OPERATION(T##_byte, int, T, reals, a >= 0 && a < 256, (unsigned char)a + (_Bool)b) \
  OPERATION(T##_unsigned, unsigned, T, reals, a >= 0 && a < 4e9, a) \
  OPERATION(T##_long, long, T, reals, a > -9e18 && a < 9e18, a) \
  OPERATION(T##_ulong, ulong, T, reals, a >= 0 && a < 1.8e19, a) \
  OPERATION(T##_wide, wide, T, reals, a > -1e35 && a < 1e35, a) \
  OPERATION(T##_uwide, uwide, T, reals, a >= 0 && a < 1e35, a)
REAL(float)
REAL(double)
REAL(extended)
REAL(quad)

static const cextended complexes[] = {1, 2.0i, -1.5 + 0.25i, 3 - 4.0i, __builtin_complex(1.0 / 0, 0.0 / 0)};
#define COMPLEX(T) \
  OPERATION(T##_product, int, T, complexes, 1, __builtin_isinf(__real__(a * b)) ? 99 : a * b == b * a + 0) \
  OPERATION(T##_quotient, T, T, complexes, 1, a * b / (b + 1) - ~a)
COMPLEX(cfloat)
COMPLEX(cextended)

/* A store changes the same bytes, and gives the same value. */
#define FIELD(name, attribute, members) \
  static uwide name##_store(uwide a, uwide b) { \
    union { struct attribute { members } s; uwide words[3]; } u = {.words = {b, ~b, b}}; \
    uwide old = u.s.x, stored = u.s.x = a; \
    return old + stored * 3 + u.s.x * (uwide)5 + u.words[0] * 7 + u.words[1] * 11 + u.words[2] * 13; \
  } \
  OPERATION(name, uwide, uwide, integers, 1, name##_store(a, b))
#define PACKED __attribute__((packed))
FIELD(small, , char c; int x : 5; char d;)
FIELD(flag, , unsigned a : 9; _Bool x : 1;)
FIELD(between, , char c; unsigned x : 24;)
FIELD(whole, , long x : 64;)
FIELD(straddling, PACKED, char a : 3; int x : 31; char d;)
FIELD(nine_bytes, PACKED, char c; char a : 7; long x : 63;)
FIELD(narrow_wide, , int a : 7; wide x : 30;)
FIELD(very_wide, PACKED, char a : 5; wide x : 121;)

#define VECTOR(name, Lane, lanes, expression) \
  typedef Lane name##_vector __attribute__((vector_size(sizeof(Lane) * lanes))); \
  static ulong name##_lanes(uwide p, uwide q) { \
    name##_vector a, b; \
    for (int i = 0; i < lanes; i++) a[i] = (signed char)(p >> 3 * i), b[i] = (q >> 2 * i & 3) + 1; \
    __auto_type result = expression; \
    ulong sum = 0; \
    for (int i = 0; i < lanes; i++) sum = sum * 31 + (long)result[i]; \
    return sum; \
  } \
  OPERATION(name, ulong, uwide, integers, 1, name##_lanes(a, b))
#define VECTORS(name, Lane, lanes) \
  VECTOR(name##_arithmetic, Lane, lanes, (a / b + 1) * b - -a) \
  VECTOR(name##_relations, Lane, lanes, (a < b) + 2 * (a >= 3) + 4 * (a != b))
VECTORS(bytes, unsigned char, 16)
VECTORS(shorts, short, 4)
VECTORS(ints, int, 8)
VECTORS(longs, ulong, 2)
VECTORS(floats, float, 4)
VECTORS(doubles, double, 4)
VECTOR(shifts, int, 4, (a >> b) ^ (~a & 255) << 2 ^ a % b)

void NAME(SELF, run)(void) {}
