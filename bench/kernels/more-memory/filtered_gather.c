/* A miss under a condition. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  uint64_t sum = 0;
  for (long i = 0; i < n; i++)
    if (b[i] & 3) {
      uint64_t h = a[index[i]];
      sum += (h ^ h >> 31) * 0x9e3779b97f4a7c15u;
    }
  out[0] = sum;
}
