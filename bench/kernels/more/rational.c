/* Two short polynomials in floats, and their product. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    float x = a[i], y = b[i];
    out[i] = ((x * 0.3f + 0.7f) * x + 1.1f) * ((y * 0.2f - 0.5f) * y + 2.0f);
  }
}
