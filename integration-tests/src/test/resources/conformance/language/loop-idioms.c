// Loops that become library calls, state machines and inlined recursion give what their plain reading does.
#include "check.h"

#define APART __attribute__((noinline))

static int cells[300];
static char text[300];

APART static void number(void) {
    for (int i = 0; i < 300; i++) cells[i] = i;
}

APART static int fill(int *p, int from, int to) {
    int i;
    for (i = from; i < to; i++) p[i] = -1;
    return i;
}

APART static void fill_down(char *p, unsigned n, char c) {
    while (n--) p[n] = c;
}

APART static void open_gap(int *p, int at, int n) {
    for (int i = n; i > at; i--) p[i] = p[i - 1];
}

APART static void close_gap(int *p, int n) {
    for (int i = 0; i < n; i++) p[i] = p[i + 2];
}

APART static void smear(int *p, int n) {
    for (int i = 0; i < n; i++) p[i + 1] = p[i];
}

APART static char *copy(char *restrict to, const char *restrict from, unsigned char n) {
    do *to++ = *from++; while (--n);
    return to;
}

APART static const char *end(const char *s) {
    while (*s) s++;
    return s;
}

APART static int length(const char *s) {
    int n = 0;
    while (*s++) n++;
    return n;
}

APART static int tokens(const char *s, int state) {
    int count = 0;
    for (; *s; s++) {
        switch (state) {
        case 0: if (*s == '"') state = 2; else if (*s != ' ') state = 1; break;
        case 1: if (*s == ' ') { state = 0; count++; } break;
        case 2: if (*s == '\\') state = 3; else if (*s == '"') { state = 0; count += 100; } break;
        default: state = 2;
        }
    }
    return count * 4 + state;
}

static int paths(int x, int y) {
    return x == 0 || y == 0 ? 1 : paths(x - 1, y) + paths(x, y - 1);
}

int main(void) {
    number();
    CHECK(fill(cells, 7, 3) == 7 && cells[7] == 7);
    CHECK(fill(cells, 3, 7) == 7 && cells[2] == 2 && cells[3] == -1 && cells[6] == -1 && cells[7] == 7);
    number();
    open_gap(cells, 5, 200);
    CHECK(cells[5] == 5 && cells[6] == 5 && cells[200] == 199 && cells[201] == 201);
    number();
    close_gap(cells, 100);
    CHECK(cells[0] == 2 && cells[99] == 101 && cells[100] == 100);
    smear(cells, 50);
    CHECK(cells[50] == 2 && cells[51] == 53);
    fill_down(text, 0, 'x');
    CHECK(length(text) == 0 && end(text) == text);
    fill_down(text, 270, 'x');
    CHECK(length(text) == 270 && end(text + 269) == text + 270);
    CHECK(copy((char *) cells, text, 0) == (char *) cells + 256 && cells[63] == 0x78787878 && cells[64] == 66);
    CHECK(tokens("ab \"c\\\" d\" e", 0) == 101 * 4 + 1 && tokens("\"x", 9) == 2);
    volatile int side = 6;
    CHECK(paths(side, side) == 924);
    return 0;
}
