/* A rounded average. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = (a[i] + b[i] + 1) >> 1;
}
