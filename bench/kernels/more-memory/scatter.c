/* Scattered stores. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[index[i]] = a[i] * 2 + b[i];
}
