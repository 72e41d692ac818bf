/* A codec: writes a picture as JPEG with stb_image_write, and reads it back with stb_image. */
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_NO_SIMD
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

#include "picture.h"

enum { WIDTH = 1024, HEIGHT = 768 };

static unsigned char file[WIDTH * HEIGHT * 3];

static void append(void *length, void *data, int size)
{
    memcpy(file + *(int *)length, data, size);
    *(int *)length += size;
}

int main(void)
{
    unsigned char *picture = make_picture(WIDTH, HEIGHT);
    for (int quality = 40; quality < 100; quality += 4) {
        int length = 0, width, height, channels;
        stbi_write_jpg_to_func(append, &length, WIDTH, HEIGHT, 3, picture, quality);
        unsigned char *copy = stbi_load_from_memory(file, length, &width, &height, &channels, 3);
        if (!copy)
            return 1;
        printf("%d %x\n", length, checksum(copy, WIDTH * HEIGHT * 3));
        stbi_image_free(copy);
    }
    return 0;
}
