/* A 32-bit hash of two words. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    uint32_t h = a[i] * 0xcc9e2d51u + b[i];
    h = (h ^ (h >> 16)) * 0x85ebca6bu;
    out[i] = h ^ (h >> 13);
  }
}
