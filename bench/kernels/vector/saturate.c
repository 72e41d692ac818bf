/* An addition that saturates. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    int sum = a[i] + b[i];
    out[i] = sum > 255 ? 255 : sum;
  }
}
