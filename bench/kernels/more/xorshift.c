/* Shifts and a multiplication on 64 bits. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) {
    uint64_t x = a[i];
    x ^= x >> 12;
    x ^= x << 25;
    x ^= x >> 27;
    out[i] = x * 0x2545f4914f6cdd1d + b[i];
  }
}
