/* A picture of gradients, edges and noise, three bytes to a pixel, and a checksum for results. */
#include <stdlib.h>

#include "random.h"

static unsigned char *make_picture(int width, int height)
{
    unsigned char *pixels = malloc((size_t)width * height * 3), *next = pixels;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            *next++ = (x + y) / 8 + next_random() % 12;
            *next++ = (x / 40 + y / 30) % 2 ? 200 : 40;
            *next++ = x * y / 512;
        }
    return pixels;
}

static unsigned checksum(const unsigned char *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i += 7)
        sum = sum * 31 + bytes[i];
    return sum;
}
