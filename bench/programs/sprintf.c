/* Formatting: integers, floating-point numbers and strings through stb_sprintf. */
#define STB_SPRINTF_IMPLEMENTATION
#include <stb/stb_sprintf.h>
#include <stdio.h>

#include "random.h"

int main(void)
{
    char line[256];
    unsigned sum = 0;
    for (int i = 0; i < 1000000; i++) {
        unsigned number = next_random();
        int length = stbsp_snprintf(line, sizeof line, "item %6d of %-12s at %08x costs %.2f, or %g", i,
                                    "warehouse" + number % 8, number, number / 977.0, 1.0 / (number + 1));
        sum = sum * 31 + length + line[number % length];
    }
    printf("%x\n", sum);
    return 0;
}
