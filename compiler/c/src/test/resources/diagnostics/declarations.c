int twice = 1;
int twice = 2; // error: redefinition of 'twice'
int clash(int);
long clash(int); // error: conflicting types for 'clash': 'long (int)' and 'int (int)'
int (*table[2])(char *const, ...);
int table; // error: 'int' and 'int (*[2])(char *, ...)'
extern int linkage;
static int linkage; // error: static declaration of 'linkage' follows non-static
typedef int kind;
int kind; // error: different kind of symbol
size_t unknown; // error: unknown type name 'size_t'
long char odd; // error: invalid combination
int negative[-1]; // error: size of array is negative
int sized[twice]; // error: cannot have a variable size
struct later never; // error: storage size of 'never'
struct tag { int a; int a; }; // error: duplicate member 'a'
union tag wrong; // error: wrong kind of tag
struct bits { char wide : 9; int fine; }; // error: must be from 1 to 8
struct open { int items[]; int after; }; // error: flexible array member not at end
int returns_array(void)[2]; // error: cannot return an array
int not_constant = twice; // error: initializer element is not constant
int beyond[2] = {[2] = 1}; // error: the array index is 2
struct bits named = {.missing = 1}; // error: no member named 'missing'
int excess[1] = {1, {2}, 3}; // warning: excess elements // warning: excess elements
_Alignas(3) int misaligned; // error: not a power of two
_Static_assert(sizeof(int) == 2, "small"); // error: static assertion failed: "small"
int dangling(void) __attribute__((alias("nowhere"))); // error: alias of 'nowhere'
int suffix = 1x, octal = 08; // error: invalid suffix 'x'
enum { LAST = 0xffffffffffffffff, AFTER }; // error: overflow in enumeration
int last;
