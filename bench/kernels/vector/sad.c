/* A sum of absolute differences. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  int sum = 0;
  for (long i = 0; i < n; i++) sum += __builtin_abs(a[i] - b[i]);
  out[0] = (uint8_t)sum;
  out[1] = (uint8_t)(sum >> 8);
}
