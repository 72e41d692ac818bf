/* A matrix times a vector: each row's sum waits on itself, but the rows are independent. */
const char kernel_element = 'd';

void kernel(long n, double *restrict out, const double *restrict a, const double *restrict b,
            const int *restrict index) {
  long columns = n >> 4;
  for (long row = 0; row < 16; row++) {
    double sum = 0;
    for (long j = 0; j < columns; j++) sum += a[row * columns + j] * b[j];
    out[row] = sum;
  }
}
