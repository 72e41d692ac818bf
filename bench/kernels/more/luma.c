/* Weighted bytes, three to one. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = (uint8_t)((77 * a[3 * i] + 150 * a[3 * i + 1] + 29 * a[3 * i + 2] + b[i]) >> 8);
}
