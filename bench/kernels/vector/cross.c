/* Vectors of three, interleaved. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    out[3 * i] = a[3 * i + 1] * b[3 * i + 2] + a[3 * i + 2] * b[3 * i + 1];
    out[3 * i + 1] = a[3 * i + 2] * b[3 * i] + a[3 * i] * b[3 * i + 2];
    out[3 * i + 2] = a[3 * i] * b[3 * i + 1] + a[3 * i + 1] * b[3 * i];
  }
}
