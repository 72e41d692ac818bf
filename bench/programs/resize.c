/* Numerics: scales a picture up and down with the floating-point filters of stb_image_resize. */
#define STB_IMAGE_RESIZE_IMPLEMENTATION
#include <stb/stb_image_resize.h>
#include <stdio.h>

#include "picture.h"

enum { WIDTH = 800, HEIGHT = 600 };

int main(void)
{
    static unsigned char scaled[WIDTH * HEIGHT * 3 * 4];
    unsigned char *picture = make_picture(WIDTH, HEIGHT);
    for (int percent = 20; percent <= 200; percent += 9) {
        int width = WIDTH * percent / 100, height = HEIGHT * percent / 100;
        if (!stbir_resize_uint8(picture, WIDTH, HEIGHT, 0, scaled, width, height, 0, 3))
            return 1;
        printf("%x\n", checksum(scaled, (size_t)width * height * 3));
    }
    return 0;
}
