/* A store under a condition. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++)
    if (a[i] > 0.5f) out[i] += a[i] * b[i];
}
