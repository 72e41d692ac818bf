// Branches and frame slots that lie beyond the reach of an instruction's own offset.
#include "check.h"

#define APART __attribute__((noinline))
#define TEN(x) x x x x x x x x x x

static volatile long total;

APART long beyond_a_bit_test(long x)
{
    if (x & 4) {
        TEN(TEN(TEN(total += x; total += 1; total += x; total -= 1;)))
    }
    return total;
}

APART long beyond_any_branch(long x)
{
    if (x > 3) {
        __asm__ volatile(".rept 270000\n nop\n .endr");
        x++;
    }
    return x;
}

APART void escape(void *pointer) { __asm__ volatile("" : : "r"(pointer) : "memory"); }

APART double distant_slots(double d, long a, long b, long c, long e, long f, long g, long h, long i, long on_stack)
{
    char bytes[70001];
    long words[9000];
    memset(bytes, 3, sizeof bytes);
    escape(bytes);
    words[8999] = on_stack;
    words[3] = a + b + c + e + f + g + h + i;
    escape(words);
    return bytes[70000] + words[8999] + words[3] + d;
}

int main(void)
{
    CHECK(beyond_a_bit_test(OPAQUE(1)) == 0 && beyond_a_bit_test(OPAQUE(4)) == 8000);
    CHECK(beyond_any_branch(OPAQUE(1)) == 1 && beyond_any_branch(OPAQUE(5)) == 6);
    CHECK(distant_slots(OPAQUE(0.5), 1, 1, 1, 1, 1, 1, 1, 1, OPAQUE(100)) == 111.5);
    return 0;
}
