/* Changes the byte order. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = __builtin_bswap32(a[i]) + b[i];
}
