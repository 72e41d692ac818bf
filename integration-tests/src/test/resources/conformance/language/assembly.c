// Inline assembly, with each target's own constraints and modifiers.
#include "check.h"

static void operands(long x)
{
    long sum;
    int stored = 1;
    double root = 16;
#if defined __x86_64__
    unsigned a, b, c, d;
    __asm__("cpuid" : "=a"(a), "=b"(b), "=c"(c), "=d"(d) : "0"(0), "2"(0));
    CHECK(a > 0);
    register long three __asm__("r10") = 3;
    __asm__("lea %c2(%1), %0" : "=r"(sum) : "r"(x), "i"(2));
    __asm__("add{q %1, %0| %0, %1}" : "+r"(sum) : "r"(three) : "cc", "rbx");
    __asm__("decl %0" : "+m"(stored));
    __asm__("sqrtsd %1, %0" : "=x"(root) : "x"(root));
    char is_zero;
    __asm__("test %1, %1" : "=@ccz"(is_zero) : "r"(x));
    CHECK(!is_zero);
#elif defined __aarch64__
    __asm__("add %x0, %x1, %2" : "=r"(sum) : "r"(x), "I"(5));
    __asm__("str %w1, %0" : "=m"(stored) : "rZ"(0) : "x19");
    __asm__("fsqrt %d0, %d1" : "=w"(root) : "w"(root));
#else
    __asm__("addi %0, %1, %2" : "=r"(sum) : "r"(x), "I"(5));
    __asm__("sw %z1, %0" : "=m"(stored) : "rJ"(0) : "s3");
    __asm__("fsqrt.d %0, %1" : "=f"(root) : "f"(root));
#endif
    CHECK(sum == x + 5 && stored == 0 && root == 4);
}

#if defined __x86_64__
#define JUMP_UNLESS_ZERO "test %[value], %[value]; jnz %l[taken]"
#define INCREMENT "inc %[value]; "
#elif defined __aarch64__
#define JUMP_UNLESS_ZERO "cbnz %[value], %l[taken]"
#define INCREMENT "add %[value], %[value], 1; "
#else
#define JUMP_UNLESS_ZERO "bnez %[value], %l[taken]"
#define INCREMENT "addi %[value], %[value], 1; "
#endif

static int jumps(long x)
{
    __asm__ goto(JUMP_UNLESS_ZERO : : [value] "r"(x) : "cc" : taken);
    return 0;
taken:
    return 1;
}

static long jumps_with_output(long x)
{
    __asm__ goto(INCREMENT JUMP_UNLESS_ZERO : [value] "+r"(x) : : "cc" : taken);
    return x - 100;
taken:
    return x;
}

static void x87_stack(void)
{
#if defined __x86_64__
    // A statement that leaves the stack unbalanced makes a NaN within eight rounds.
    for (int round = 0; round < 10; round++) {
        long double root = OPAQUE(16.0L), scaled, sine, cosine;
        int rounded;
        __asm__("fsqrt" : "+t"(root));
        __asm__("fscale" : "=t"(scaled) : "0"(root), "u"(3.0));
        __asm__("fistpl %0" : "=m"(rounded) : "t"(scaled) : "st");
        __asm__("fsincos" : "=t"(cosine), "=u"(sine) : "0"(0.0f));
        CHECK(root == 4 && rounded == 32 && sine == 0 && cosine == 1);
    }
#endif
}

// RV64 compares whole registers, so assembly counts on words being sign-extended, unsigned ones too.
static void words_arrive_extended(long wide)
{
#if defined __riscv
    long plain, tied, constant;
    __asm__("mv %0, %1" : "=r"(plain) : "r"((int)wide));
    __asm__("" : "=r"(tied) : "0"((unsigned)wide));
    __asm__("mv %0, %1" : "=r"(constant) : "r"(0x80000001u));
    CHECK(plain == -0x7fffffffL && tied == plain && constant == plain);
#endif
}

// The assembler refuses a label that is defined twice. These names have equal polynomial hashes.
#define LABELLED(name) \
    __attribute__((noinline)) void name(void) { __asm__ volatile(".Lunique%=:" :); __asm__ volatile(".Lunique%=:" :); }
LABELLED(AaAa) LABELLED(AaBB) LABELLED(BBAa) LABELLED(BBBB)

int main(void)
{
    operands(OPAQUE(4));
    CHECK(jumps(OPAQUE(7)) && !jumps(OPAQUE(0)));
    CHECK(jumps_with_output(OPAQUE(7)) == 8 && jumps_with_output(OPAQUE(-1)) == -100);
    x87_stack();
    words_arrive_extended(OPAQUE(0x1234567880000001));
    return 0;
}
