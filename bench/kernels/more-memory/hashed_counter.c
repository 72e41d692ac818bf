/* Addresses hashed from the counter. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  long found = 0;
  for (long i = 0; i < n; i++) {
    uint64_t slot = (i * 0x9e3779b97f4a7c15u >> 32) & (n - 1);
    if (b[slot] & 1) out[found++] = slot;
  }
}
