/* A first-order recurrence. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  double level = 0;
  for (long i = 0; i < n; i++) {
    level = 0.9 * level + 0.1 * (a[i] * a[i] + b[i]);
    out[i] = level;
  }
}
