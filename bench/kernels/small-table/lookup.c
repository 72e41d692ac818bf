/* Prefetching's worst case: a long loop with little work, over a table that is small but cannot be seen to be. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  uint64_t sum = 0;
  for (long i = 0; i < n; i++) sum += a[index[i] & (n / 1024 - 1)];
  out[0] = sum;
}
