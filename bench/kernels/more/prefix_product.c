/* A running sum of products. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  uint64_t sum = 0;
  for (long i = 0; i < n; i++) out[i] = sum += a[i] * b[i];
}
