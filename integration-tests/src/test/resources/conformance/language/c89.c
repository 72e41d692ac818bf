// flags: -std=gnu89
#include "check.h"

extern inline twice(x) { return 0 * x; }
twice(x) { return 2 * x; }
inline thrice(x) { return 3 * x; }
static restrict = 4;
float halve();

main() {
    if (sizeof(enum { DECLARED = 3 })) {}
    CHECK(OPAQUE(&twice)(2) == 4 && OPAQUE(&thrice)(DECLARED) == 9 && later('a') == 'b' && halve(3.0) == 1.5 && restrict == 4);
    return 0;
}

later(c) char c; { return c + 1; }
float halve(f) float f; { return f / 2; }
