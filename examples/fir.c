/*
 * Smooths a noisy signal with a five-tap filter. To see what Weft does with the loop on an in-order core:
 *
 *     bin/weft-cc -O2 --profile=sifive-u74 -Rpass=. -Rpass-missed=. -S examples/fir.c
 */
#include <stdint.h>
#include <stdio.h>

enum { SAMPLES = 4096, TAPS = 5 };

void smooth(float *restrict out, const float *restrict in, int count)
{
    for (int i = 0; i < count; i++)
        out[i] = 0.0625f * in[i] + 0.25f * in[i + 1] + 0.375f * in[i + 2] + 0.25f * in[i + 3] + 0.0625f * in[i + 4];
}

static double roughness(const float *signal, int count)
{
    double sum = 0;
    for (int i = 1; i < count; i++)
        sum += (signal[i] - signal[i - 1]) * (signal[i] - signal[i - 1]);
    return sum / count;
}

int main(void)
{
    static float noisy[SAMPLES + TAPS - 1], clean[SAMPLES];
    uint32_t random = 1;
    for (int i = 0; i < SAMPLES + TAPS - 1; i++) {
        random = random * 1664525 + 1013904223;
        noisy[i] = (i / 256 % 2 ? 40 : -40) + (int)(random >> 27);
    }
    smooth(clean, noisy, SAMPLES);
    printf("roughness before %.1f, after %.1f\n", roughness(noisy, SAMPLES), roughness(clean, SAMPLES));
    return 0;
}
