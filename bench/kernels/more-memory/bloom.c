/* Two hashed probes, the second under a condition. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  long found = 0;
  for (long i = 0; i < n; i++) {
    uint64_t h = a[i] * 0x9e3779b97f4a7c15u;
    if (b[(h >> 40) % n] >> (h & 63) & 1) found += b[(h >> 8) % n] >> (h >> 6 & 63) & 1;
  }
  out[0] = found;
}
