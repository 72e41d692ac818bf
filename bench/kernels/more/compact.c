/* Keeps the elements that pass a test: a store and a counter under one condition. */
#include <stdint.h>

const char kernel_element = 'i';

void kernel(long n, uint32_t *restrict out, const uint32_t *restrict a, const uint32_t *restrict b,
            const int *restrict index) {
  long kept = 0;
  for (long i = 0; i < n; i++)
    if (a[i] < b[i]) out[kept++] = a[i] * 3 + b[i];
}
