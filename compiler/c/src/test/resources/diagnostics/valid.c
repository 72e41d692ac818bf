// Each line is a whole program together with the shared ones. The fuzzer starts from these most often.
typedef struct { int a; unsigned b : 5; char c[3]; union { long d; float e; }; } t_struct; // shared
typedef union { int *p; long l; } t_union; typedef struct {} t_empty; typedef enum { v_red, v_green } t_enum; // shared
typedef int t_vector __attribute__((vector_size(16))); typedef float t_floats __attribute__((vector_size(8))); // shared
typedef _Complex double t_complex; typedef _Complex char t_small; typedef unsigned __int128 t_wide; // shared
typedef long double t_extended; typedef int t_array[2], t_function(int), *t_pointer; typedef _Atomic long t_atomic; // shared
typedef struct opaque t_opaque; typedef struct { int n; int rest[]; } t_flexible; typedef int t_open[]; // shared
extern int v_int; extern const char v_char; extern _Bool v_bool; extern float v_float; extern void *v_void; // shared
extern t_struct v_struct, *v_link; extern t_union v_union; extern t_empty v_empty; extern t_enum v_enum; // shared
extern t_vector v_vector; extern t_floats v_floats; extern t_complex v_complex; extern t_small v_small; // shared
extern t_wide v_wide; extern t_extended v_extended; extern t_array v_array; extern t_pointer v_pointer; // shared
extern t_atomic v_atomic; extern t_opaque v_opaque, *v_handle; extern _Float128 v_quad; t_function v_function; // shared
extern volatile short v_volatile; extern _Thread_local long v_thread; extern _Atomic t_struct v_locked; void v_old(); // shared
long a1(void) { return v_int + v_char * v_float - (v_wide >> 3) / -v_extended + !v_pointer + ~v_enum % 7; }
int a2(void) { v_int += v_float; v_pointer -= 2; v_struct.b <<= v_bool; v_atomic *= v_volatile; return v_thread++ - --v_quad; }
int a3(void) { return v_int < 2 ? v_pointer == v_array : v_link->c[v_int] && v_struct.e || (v_int ?: v_wide); }
t_complex a4(t_complex z) { __real__ z = __imag__ v_small; v_complex /= z * v_small + 2.0i; return z != 1 ? ~z : -v_float; }
t_vector a5(t_vector v) { v[1] = v_int; v_floats = v_floats * 2; return __builtin_shuffle(v + 1, v_vector > v) << v_vector; }
t_struct a6(t_struct s, t_empty e) { t_struct t = {v_int, .c = "ab", {.e = v_float}}; v_old(s, e, v_float, v_wide); v_locked = t; return v_bool ? s : v_locked; }
long a7(void) { return (long)(t_pointer)v_void + (char)v_complex + ((t_union)v_pointer).l + (long)v_floats + (t_array){1, v_int}[1]; }
t_struct a8[] = {[1 ... 2] = {1, 2, "x"}, {.d = 1.5}, 4, [0].c[1] = 'c'}; t_flexible a9 = {1, {2, 3}};
void *b1[] = {&v_struct.c[1], v_array + 1, "text", &(t_wide){7}, v_function, 0}; t_complex b2 = 1.0 / 3 + 2; t_vector b3 = {1, 2};
int b4(int n, int m[n][n]) { typedef long row[n + 1]; row r; char (*p)[v_int] = v_void; r[0] = sizeof *p; return m[1][2] + r[0] + (p + 1 - p); }
int b5(int n, ...) { __builtin_va_list l, k; __builtin_va_start(l, n); __builtin_va_copy(k, l); v_struct = __builtin_va_arg(k, t_struct); return __builtin_va_arg(l, double); }
void b6(void) { for (int i = 0; v_float; i++) { switch (v_char) { case 1 ... 3: continue; default: break; case v_red: goto out; } do v_int--; while (v_pointer); } out: return; }
void b7(void) { static void *t[] = {&&x, &&y}; x: if (v_bool) goto *t[v_int]; else while (1) { y: v_old(({ int k = v_int; if (k) break; k + 1; })); } }
int b8(c, f, p) char c; double f; t_array p; { return c + f + *p + v_function(c) + (*v_function)(1); }
int b9(void) { long e = 0; __atomic_store_n(&v_int, 1, 0); __sync_fetch_and_add(&v_wide, v_char); return __atomic_compare_exchange_n(&v_thread, &e, v_int, 0, 5, 5) + __atomic_load_n(&v_bool, 2); }
int c1(void) { return __builtin_mul_overflow(v_int, v_wide, &v_thread) + __builtin_clz(v_int) + __builtin_bswap16(v_char) + __builtin_expect(v_bool, 1) + __builtin_abs(v_int); }
int c2(void) { return __builtin_isnan(v_float) + __builtin_signbit(v_extended) + __builtin_isless(v_float, 1) + __builtin_copysign(v_float, 2.0) + __builtin_strlen("ab") + __builtin_cabs(v_complex); }
long c3(void) { return sizeof(t_struct) + _Alignof(v_int) + __builtin_offsetof(t_struct, c[v_int]) + _Generic(v_char, char: 1, default: v_void) + __builtin_object_size(v_array, 0) + __builtin_constant_p(v_int); }
void c4(void) { __asm__ volatile("" : "=r"(v_int), "+m"(v_struct) : "r"(v_pointer), "i"(1), "m"(v_array) : "memory"); __asm__ goto("" :::: l); l: __builtin_memcpy(__builtin_alloca(v_int), v_void, 4); }
struct __attribute__((packed)) c5 { char a; long b : 33, : 0; _Alignas(8) t_pointer c; t_array d; } c6 = {1, 2, 0, {3}}; long c7(struct c5 s) { s.b++; return s.b + s.d[1]; }
static void c8(int *p) { *p = 0; } static inline int c9(void) { int x __attribute__((cleanup(c8))) = 1; __auto_type y = v_float; __typeof__(v_array) z = {y}; return z[x]; } int d1(void) __attribute__((weak, alias("c9")));
enum d2 { d3 = 0x7fffffff, d4 = -1, d5 = sizeof(long) << 40 }; const double d6 = 0x1p-1074 * 1e308; int d7[(int)2.5]; _Static_assert(d5 > 0, "positive"); _Thread_local t_enum d8 = v_green;
void d9(void) { v_void = 1 ? 0 : ({ __label__ here; here: &&here; }); goto *v_void; }
