/* A gather with a polynomial behind it. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    double x = a[index[i]];
    out[i] = (((0.11 * x + 0.23) * x + 0.35) * x + 0.47) * x + b[i];
  }
}
