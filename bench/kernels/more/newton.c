/* Two Newton steps towards a reciprocal square root. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    double half = 0.5 * a[i], y = 1.7 - 0.8 * a[i];
    y = y * (1.5 - half * y * y);
    out[i] = y * (1.5 - half * y * y);
  }
}
