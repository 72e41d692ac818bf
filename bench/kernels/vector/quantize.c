/* Conversions to integers and back. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = (float)(int)(a[i] * 255 + 0.5f) * b[i];
}
