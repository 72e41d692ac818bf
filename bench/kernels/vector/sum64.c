/* Products summed in 64 bits. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  uint64_t sum = 0;
  for (long i = 0; i < n; i++) sum += (uint64_t)a[i] * b[i];
  out[0] = (uint32_t)(sum >> 32);
}
