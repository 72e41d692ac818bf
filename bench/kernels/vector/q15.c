/* Fixed-point products. */
#include <stdint.h>

const char kernel_element = 's';

void kernel(long n, int16_t *restrict out, const int16_t *restrict a, const int16_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = (int16_t)((a[i] * b[i] + 0x4000) >> 15);
}
