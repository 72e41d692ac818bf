// CHECK(condition) ends the program with a message unless the condition holds; SAME(e, T) checks a type.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(...) ((__VA_ARGS__) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #__VA_ARGS__), exit(1)))
#define SAME(e, T) _Static_assert(__builtin_types_compatible_p(__typeof__(e), T), #e " has type " #T)
// A value that no pass can know.
#define OPAQUE(x) ({ volatile __typeof__(x) opaque = (x); opaque; })
