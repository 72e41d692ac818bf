#include "check.h"
#include <stddef.h>

struct point { int x, y; };
struct shape { char name[4]; struct point corner[2]; union { short s; long l; }; unsigned a : 3, : 2, b : 7; };
struct flexible { int count; short items[]; };
static int calls;
static int next(void) { return ++calls; }

#define CASES(storage)                                                                                   \
    {                                                                                                    \
        storage struct shape elided = {"abcd", 1, 2, 3, 4, 5, 6, 7};                                     \
        CHECK(elided.name[3] == 'd' && elided.corner[1].y == 4 && elided.s == 5 && elided.b == 7);       \
        storage struct shape named = {.corner[0].y = 1, 2, .l = -1, .s = 3, .b = {9}, .name = {"x"}};    \
        CHECK(named.corner[1].x == 2 && named.l == 3 && named.a == 0 && named.b == 9 && !named.name[1]); \
        storage int ranges[] = {[1 ... 4] = 7, 8, [2] = 0, [9] = 1};                                     \
        CHECK(sizeof ranges == 40 && ranges[1] == 7 && !ranges[2] && ranges[5] == 8 && !ranges[6]);      \
        storage struct point again[] = {[1] = {1, 2}, [0 ... 1].x = 5, [1] = {.y = 3}};                  \
        CHECK(again[0].x == 5 && again[1].x == 0 && again[1].y == 3);                                    \
        storage char grid[2][3] = {[0 ... 1] = {[0 ... 1] = 'g'}, [1][1] = 'h'};                         \
        CHECK(!memcmp(grid, "gg\0gh\0", 6));                                                             \
        storage char words[][4] = {"one", "two", [0][1] = 'w'};                                          \
        CHECK(sizeof words == 8 && !strcmp(words[0], "owe"));                                            \
        storage short many[24] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18};        \
        CHECK(many[17]++ == 18 && many[23] == 0);                                                        \
        storage struct point old = {y: 2, x: 1}, empty = {};                                             \
        CHECK(old.x == 1 && old.y == 2 && empty.y == 0);                                                 \
    }

static const int three = 3;
static int folded[] = {three * 2, "abc"[1], (int)2.9, &calls != 0, sizeof(int[three > 2 ? 2 : 1])};
static struct flexible flexible = {3, {1, 2, 3}};
static struct shape target;
static int *addresses[] = {&target.corner[1].y, &target.corner->x + 1, (int[]){8, 9} + 1, 0};
static long distance = (char *)&target.corner[1] - (char *)&target;
static const char *inside = "text" + 2;
static struct point from_literal = (struct point){6, 7};
static const struct { const char *name; int small : 4; double reals[2]; } facts = {"name", -3, {1, 2.5}};
static struct { const char *name; int small; double real; } read_back = {facts.name + 1, facts.small, facts.reals[1]};
static char sparse[1 << 24] = {[1 << 23] = 1};

int main(void) {
    CASES(static)
    CASES(auto)
    CHECK(folded[0] == 6 && folded[1] == 'b' && folded[2] == 2 && folded[3] == 1 && flexible.items[2] == 3);
    CHECK(addresses[0] == &target.corner[1].y && addresses[1] == &target.corner[0].y && *addresses[2] == 9);
    CHECK(distance == offsetof(struct shape, corner[1]) && *inside == 'x' && from_literal.y == 7);
    CHECK(sparse[OPAQUE(1 << 23)] == 1 && sparse[OPAQUE(5)] == 0);
    CHECK(*read_back.name == 'a' && read_back.small == -3 && read_back.real == 2.5);
    int once[4] = {[0 ... 3] = next()};
    CHECK(calls == 1 && once[0] == 1 && once[3] == 1);
    struct shape copied = {.corner = {from_literal, {from_literal.y}}};
    CHECK(copied.corner[0].x == 6 && copied.corner[1].x == 7 && copied.corner[1].y == 0);
    for (int i = 0; i < 2; i++) {
        int *fresh = (int[2]){i};
        CHECK(fresh[0] == i && fresh[1]++ == 0);
    }
    return 0;
}
