/* A minimum and a maximum. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, int32_t *restrict out, const int32_t *restrict a, const int32_t *restrict b,
            const int *restrict index) {
  int32_t low = INT32_MAX, high = INT32_MIN;
  for (long i = 0; i < n; i++) {
    if (a[i] < low) low = a[i];
    if (a[i] > high) high = a[i];
  }
  out[0] = low;
  out[1] = high;
}
