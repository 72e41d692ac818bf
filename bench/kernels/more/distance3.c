/* A dependence through memory, three iterations apart, walking down. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  for (long i = n - 1; i >= 0; i--) out[i] = (out[i + 3] ^ a[i]) * 0x100000001b3u + b[i];
}
