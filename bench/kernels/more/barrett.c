/* Reduction by a multiplication, with a conditional subtraction. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    uint32_t x = (a[i] & 0xffff) * (b[i] & 0x7fff);
    uint32_t r = x - (uint32_t)((uint64_t)x * 349496 >> 32) * 12289;
    out[i] = r >= 12289 ? r - 12289 : r;
  }
}
