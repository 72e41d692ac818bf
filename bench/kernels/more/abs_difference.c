/* An integer reduction with a select. */
#include <stdint.h>

const char kernel_element = 's';

void kernel(long n, int16_t *restrict out, const int16_t *restrict a, const int16_t *restrict b,
            const int *restrict index) {
  int sum = 0;
  for (long i = 0; i < n; i++) {
    int d = a[i] - b[i];
    sum += d < 0 ? -d : d;
  }
  out[0] = (int16_t)sum;
  out[1] = (int16_t)(sum >> 16);
}
