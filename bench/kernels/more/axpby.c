/* Two scaled inputs. */
#include <stdint.h>

const char kernel_element = 'f';

void kernel(long n, float *restrict out, const float *restrict a, const float *restrict b,
            const int *restrict index) {
  for (long i = 0; i < n; i++) out[i] = 1.5f * a[i] - 0.25f * b[i];
}
