/* Sums and differences of pairs. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    float t = a[2 * i + 1] * b[i];
    out[2 * i] = a[2 * i] + t;
    out[2 * i + 1] = a[2 * i] - t + 1;
  }
}
