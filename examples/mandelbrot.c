/* Draws the Mandelbrot set as text. */
#include <stdio.h>

enum { COLUMNS = 78, ROWS = 27, LIMIT = 200 };

static int escape_time(double re, double im)
{
    double x = 0, y = 0;
    int steps = 0;
    while (steps < LIMIT && x * x + y * y <= 4) {
        double next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
        steps++;
    }
    return steps;
}

int main(void)
{
    static const char shades[] = "  ..,,::--==++**%%";
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            int steps = escape_time(-2.2 + 3.0 * column / COLUMNS, -1.2 + 2.4 * row / (ROWS - 1));
            putchar(steps == LIMIT ? '@' : steps < (int)sizeof shades - 1 ? shades[steps] : '#');
        }
        putchar('\n');
    }
    return 0;
}
