#include "check.h"

static char trace[64];
static void note(char *c) { strncat(trace, c, 1); }
#define GUARD(name, c) __attribute__((cleanup(note))) char name = c

static int leaves(int how) {
    GUARD(a, 'a');
    for (int i = 0; i < 2; i++) {
        GUARD(b, 'b');
        switch (how) {
        case 0: continue;
        case 1: goto out;
        case 2: return strlen(trace);
        default: { GUARD(c, 'c'); break; }
        }
        break;
    }
out:
    return ({ GUARD(d, 'd'); (int)strlen(trace); });
}

static int sum(int rows, int columns, int m[rows][columns++]) {
    int total = 0;
    for (int i = 0; i < rows; i++) {
        total += m[i][columns - 2];
    }
    return total + sizeof *m;
}

static int dispatch(int i) {
    static void *const absolute[] = {&&zero, &&one};
    static const int relative[] = {&&zero - &&zero, &&one - &&zero};
    goto *(i < 2 ? absolute[i] : &&zero + relative[i - 2]);
zero:
    return 10;
one:
    return 11;
}

static int classify(__int128 value) {
    switch (value) {
    case -5 ... -1: return 1;
    case (__int128)1 << 100: return 2;
    case 0: return 3;
    }
    return 0;
}

#define FIND(array, n, x) ({ __label__ done; int i; for (i = 0; i < n; i++) if (array[i] == x) goto done; done: i; })

int main(void) {
    const char *expected[] = {"bbda", "bda", "ba", "cbda"};
    for (int how = 0; how < 4; how++) {
        trace[0] = 0;
        CHECK(leaves(how) == (int)strlen(expected[how]) - 2 && !strcmp(trace, expected[how]));
    }
    int n = OPAQUE(3);
    typedef int row[n++];
    row m[2];
    CHECK(n == 4 && sizeof(row) == 12 && sizeof m == 24 && &m[1] - &m[0] == 1 && sizeof(int[n++]) == 16 && n == 5);
    m[0][2] = 5;
    m[1][2] = 6;
    CHECK(sum(2, 3, m) == 23 && (*(int(*)[n - 2])m + 3)[2] == 6);
    struct { int (*rows)[n - 2]; } view = {m};
    CHECK(view.rows[1][2] == 6 && sizeof *view.rows == 12);
    int round = 0;
again:;
    volatile char large[OPAQUE(100000)];
    large[0] = 1;
    if (++round < 1000) {
        goto again;
    }
    _Alignas(128) char aligned[n];
    CHECK(OPAQUE((unsigned long)aligned) % 128 == 0);
    CHECK(dispatch(0) == 10 && dispatch(1) == 11 && dispatch(2) == 10 && dispatch(3) == 11);
    CHECK(classify(-3) == 1 && classify((__int128)1 << 100) == 2 && classify(0) == 3 && classify((__int128)1 << 64) == 0);
    CHECK(FIND(trace, 4, 'd') == 2 && FIND(trace, 4, 'z') == 4);
    return 0;
}
