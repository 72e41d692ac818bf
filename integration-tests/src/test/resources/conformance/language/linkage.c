#include "check.h"

static int order;
static __attribute__((constructor(200))) void second(void) { order = order * 10 + 2; }
static __attribute__((constructor(101))) void first(void) { order = order * 10 + 1; }

static int original(void) { return 7; }
int another(void) __attribute__((alias("original")));
extern int absent(void) __attribute__((weak));
static int also_absent(void) __attribute__((weakref("not_anywhere")));
#pragma weak third = another
int third(void);
extern size_t measure(const char *) __asm__("strlen");

static const int one __attribute__((section("listed"), used)) = 1, two __attribute__((section("listed"), used)) = 2;
extern const int __start_listed[], __stop_listed[];

inline int emitted(int x) { return x + 1; }
extern int emitted(int);
// Only for inlining: a call that is not inlined reaches the C library.
extern inline __attribute__((gnu_inline)) int toascii(int c) { return c & 0x7f; }
static inline int never_used(void) { return undefined_anywhere(); }

int tentative[];
int tentative[2];
int tentative[];

#pragma pack(push, 2)
struct two { char c; long l; };
#pragma pack(pop)
struct natural { char c; long l; };
_Static_assert(sizeof(struct two) == 10 && sizeof(struct natural) == 16 && sizeof tentative == 8, "");

// The attribute is about the function that is returned, not about this one.
static __attribute__((noinline)) void (__attribute__((noreturn)) *handler(void))(void) { return abort; }

static int count(void) { static int calls; { static int calls = 10; calls++; } return ++calls; }

int main(void) {
    CHECK(order == 12 && another() == 7 && third() == 7 && !absent && !also_absent && measure("abc") == 3);
    CHECK(__stop_listed - __start_listed == 2 && __start_listed[0] + __start_listed[1] == 3);
    CHECK(OPAQUE(&emitted)(1) == 2 && OPAQUE(&toascii)(0xc1) == 0x41 && count() == 1 && count() == 2);
    CHECK(handler() == abort);
    int order = 0;
    {
        extern int tentative[2];
        CHECK(tentative[order] == 0);
    }
    return 0;
}
