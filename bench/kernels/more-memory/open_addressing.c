/* A probe sequence in an inner loop. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  uint64_t steps = 0, mask = (n - 1) | 63; /* A smaller table might have no free slot. */
  for (long i = 0; i < n; i++) {
    uint64_t slot = (a[i] * 0x9e3779b97f4a7c15u >> 32) & mask;
    while ((b[slot] & 3) == 0) slot = (slot + 1) & mask, steps++;
    steps += b[slot] >> 60;
  }
  out[0] = steps;
}
