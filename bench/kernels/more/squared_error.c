/* A reduction with work before it. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  double sum = 0;
  for (long i = 0; i < n; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  out[0] = sum;
}
