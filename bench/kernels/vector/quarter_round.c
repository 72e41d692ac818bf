/* Additions, rotations and exclusive ors. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    uint32_t x = a[i], y = b[i];
    x += y, y ^= x, y = y << 16 | y >> 16;
    x += y, y ^= x, y = y << 12 | y >> 20;
    x += y, y ^= x, y = y << 8 | y >> 24;
    out[i] = x ^ y;
  }
}
