/* Minima and maxima of neighbours. */
#include <stdint.h>

const char kernel_element = 's';

void kernel(long n, int16_t *restrict out, const int16_t *restrict a, const int16_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    int x = a[i], y = a[i + 1], z = a[i + 2];
    int low = x < y ? x : y, high = x < y ? y : x;
    high = high < z ? high : z;
    out[i] = low > high ? low : high;
  }
}
