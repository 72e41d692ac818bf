// Frames of every shape: over-aligned, dynamic and huge ones, and those that are left by a jump or unwound.
#include <execinfo.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include "check.h"

#define APART __attribute__((noinline))

APART void fill(void *bytes, long count) { memset(bytes, 1, count); }

APART long many(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j)
{
    return a + b + c + d + e + f + g + h + i * 100 + j * 1000;
}

APART void aligned_and_dynamic(int n)
{
    _Alignas(256) char fixed[300];
    char varying[n];
    char *taken = __builtin_alloca_with_align(n, 1024);
    fill(fixed, sizeof fixed);
    fill(varying, n);
    fill(taken, n);
    CHECK(OPAQUE((uintptr_t)fixed) % 256 == 0 && OPAQUE((uintptr_t)taken) % 128 == 0);
    CHECK(many(1, 1, 1, 1, 1, 1, 1, 1, 2, 3) == 3208);
    CHECK(varying[n - 1] + taken[0] + taken[n - 1] + fixed[0] == 4);
}

APART int huge(int i)
{
    char bytes[200000];
    fill(bytes, sizeof bytes);
    return bytes[i] + bytes[199999] + many(1, 1, 1, 1, 1, 1, 1, 1, 0, 0);
}

struct __attribute__((aligned(64))) big { long words[40]; };

APART long variadic(int n, ...)
{
    va_list rest;
    va_start(rest, n);
    double first = va_arg(rest, double);
    struct big second = va_arg(rest, struct big);
    long double third = va_arg(rest, long double);
    va_end(rest);
    return n + first + second.words[39] + third;
}

static jmp_buf saved;
APART void leap(int value) { longjmp(saved, value); }

APART int returns_thrice(int k)
{
    volatile int count = 0;
    int kept = k * 3;
    if (setjmp(saved) < 3)
        leap(++count);
    return count + kept;
}

APART int threaded(const char *program)
{
    static void *handlers[] = {&&halt, &&increment, &&twice};
    int value = 0;
    goto *handlers[(int)*program++];
increment:
    value++;
    goto *handlers[(int)*program++];
twice:
    value *= 2;
    goto *handlers[(int)*program++];
halt:
    return value;
}

// The early exit needs no frame, so the call-frame information changes in the middle of the function.
APART int depth(int n, int *zero)
{
    if (!zero)
        return -1;
    void *addresses[64];
    int found = n ? depth(n - 1, zero) : backtrace(addresses, 64);
    return found ^ *zero;
}

static int outlives_an_array(int length)
{
    volatile char *kept;
    {
        char array[length];
        kept = __builtin_alloca(8);
        kept[0] = array[0] = 1;
    }
    volatile char *later = __builtin_alloca(4 * length);
    for (int i = 0; i < 4 * length; i++)
        later[i] = 0;
    return kept[0];
}

static int outlives_an_array_aligned(int length)
{
    volatile char *kept;
    {
        char array[length];
        kept = __builtin_alloca_with_align(8, 256);
        kept[0] = array[0] = 1;
    }
    volatile char *later = __builtin_alloca(8 * length);
    for (int i = 0; i < 8 * length; i++)
        later[i] = 0;
    return kept[0];
}

int main(void)
{
    struct big big = {.words[39] = 100};
    int zero = 0;
    aligned_and_dynamic(OPAQUE(10000));
    CHECK(outlives_an_array(OPAQUE(48)) == 1 && outlives_an_array_aligned(OPAQUE(48)) == 1);
    CHECK(huge(OPAQUE(5)) == 10);
    CHECK(variadic(1, 2.0, big, 4.0L) == 107);
    CHECK(returns_thrice(OPAQUE(5)) == 18);
    CHECK(threaded("\1\1\2\1\2") == 10);
    CHECK(depth(5, &zero) == depth(0, &zero) + 5);
    return 0;
}
