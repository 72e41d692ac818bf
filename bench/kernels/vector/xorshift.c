/* Shifts and exclusive ors of 64 bits. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    uint64_t x = a[i] + i;
    x ^= x << 13, x ^= x >> 7, x ^= x << 17;
    out[i] = x < b[i] ? x : b[i];
  }
}
