/* Short inner loops with invariants of the outer one. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long row = 0; row < n / 20; row++)
    for (long i = 0; i < n / 25; i++) out[row * 20 + i] += a[row] * b[i];
}
