/* Changes the case of letters. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = a[i] >= 'a' && a[i] <= 'z' ? a[i] - 32 : a[i];
}
