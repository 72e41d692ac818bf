/* Counts the bytes that pass either of two tests. */
#include <stdint.h>

const char kernel_element = 'b';

void kernel(long n, uint8_t *restrict out, const uint8_t *restrict a, const uint8_t *restrict b,
            const int *restrict index) {
  long count = 0;
  for (unsigned i = 0; i < n; i++)
    if ((a[i] >= 'a' && a[i] <= 'z') || a[i] == ' ') count++;
  out[0] = (uint8_t)count;
  out[1] = (uint8_t)(count >> 8);
}
