/* GCC's vector tests end early unless the processor has their instructions. This says that it has them all. */
enum { bit_SSE2 = 1, bit_SSSE3 = 1, bit_SSE4_1 = 1, bit_SSE4_2 = 1, bit_AVX = 1, bit_AVX2 = 1 };

static __inline__ int __get_cpuid_count(unsigned leaf, unsigned part, unsigned *a, unsigned *b, unsigned *c, unsigned *d)
{
    *a = *b = *c = *d = ~0u;
    return 1;
}
