/* A quotient of polynomials, with a clamp. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    float x = a[i] * 4 - 1;
    x = x > 2 ? 2 : x < -2 ? -2 : x;
    out[i] = x * (27 + x * x) / (27 + 9 * x * x) + 2;
  }
}
