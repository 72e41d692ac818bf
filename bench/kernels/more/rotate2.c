/* A plane rotation of interleaved pairs. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    double x = a[2 * i], y = a[2 * i + 1];
    out[2 * i] = 0.8 * x - 0.6 * y + b[i];
    out[2 * i + 1] = 0.6 * x + 0.8 * y;
  }
}
