/* Addresses from a generator that the loop carries. */
#include <stdint.h>

const char kernel_element = 'l';

void kernel(long n, uint64_t *restrict out, const uint64_t *restrict a, const uint64_t *restrict b,
            const int *restrict index) {
  uint64_t state = 1;
  for (long i = 0; i < n; i++) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    uint64_t *slot = &out[state >> 32 & (n - 1)];
    if (*slot & 1) *slot ^= state;
  }
}
