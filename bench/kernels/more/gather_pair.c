/* Two loads behind one index. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = a[index[i]] + (a[index[i] + 1] - a[index[i]]) * b[i];
}
