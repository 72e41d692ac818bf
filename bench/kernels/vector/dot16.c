/* A dot product that widens. */
#include <stdint.h>

const char kernel_element = 's';

void kernel(long n, int16_t *restrict out, const int16_t *restrict a, const int16_t *restrict b,
            const int *restrict index) {
  int sum = 0;
  for (long i = 0; i < n; i++) sum += (a[i] >> 4) * (b[i] >> 4);
  out[0] = (int16_t)sum;
  out[1] = (int16_t)(sum >> 16);
}
