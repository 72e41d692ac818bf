/* A square matrix turned over. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  long side = 1;
  while (side * side * 4 <= n) side *= 2;
  side -= 96 * (side > 96);
  for (long row = 0; row < side; row++)
    for (long column = 0; column < side; column++) out[row * side + column] = a[column * side + row];
}
