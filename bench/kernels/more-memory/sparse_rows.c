/* A sparse matrix with short rows, times a vector. */
#include <stdint.h>

const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  for (long row = 0; row < n / 16; row++) {
    double sum = 0;
    for (long i = row * 16; i < row * 16 + 12 + (row & 3); i++) sum += b[i] * a[index[i]];
    out[row] = sum;
  }
}
