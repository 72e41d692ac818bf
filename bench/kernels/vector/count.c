/* Counts the bytes in a range. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  long count = 0;
  for (long i = 0; i < n; i++) count += a[i] >= 48 && a[i] < 58;
  out[0] = (uint8_t)count;
}
