/* A first-order filter behind independent work. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  double state = 0;
  for (long i = 0; i < n; i++) {
    state = state * 0.9 + (a[i] * a[i] + b[i] * b[i]);
    out[i] = state;
  }
}
