/* A table lookup of two neighbours. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    float low = a[index[i]], high = a[index[i] + 1];
    out[i] = low + (high - low) * b[i];
  }
}
