/* Loads that only one arm makes. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = a[i] > 0.5 ? a[i] * b[i] : a[i] + 1;
}
