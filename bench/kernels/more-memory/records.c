/* One field of long records, with work on it. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long field = 0; field < 40; field += 8) {
    double sum = 0;
    for (long i = field; i < n; i += 40) sum += a[i] > 0.5 ? a[i] * a[i] : b[i];
    out[field] = sum;
  }
}
