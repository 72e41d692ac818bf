/* Eight taps, with an int counter. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (int i = 0; i < n; i++)
    out[i] = 0.05f * a[i] + 0.1f * a[i + 1] + 0.15f * a[i + 2] + 0.2f * a[i + 3] + 0.21f * a[i + 4] +
             0.14f * a[i + 5] + 0.09f * a[i + 6] + 0.06f * a[i + 7];
}
