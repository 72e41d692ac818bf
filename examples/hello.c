/* The first program to try: bin/weft-cc -O2 examples/hello.c -o hello && ./hello */
#include <stdio.h>

int main(void)
{
    puts("Hello from Weft.");
    return 0;
}
