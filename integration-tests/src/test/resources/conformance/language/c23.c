// flags: -std=gnu2x
#include "check.h"
#include <float.h>

#line 1'000
static_assert(__LINE__ == 1000 && INFINITY > FLT_MAX && NAN != NAN);

enum byte : unsigned char { LAST = 255 };
static_assert(sizeof(enum byte) == 1 && alignof(long) == 8 && 1'000 == 0b1111101000);
[[gnu::aligned(64)]] static thread_local bool flag = true;
[[nodiscard]] static int unnamed(int, [[maybe_unused]] int second) { return 1; }

int main() {
    const int constant = 1;
    typeof_unqual(constant) variable = {};
    switch (variable++) {
    case 0:
        [[fallthrough]];
    case 1:
        int *p = nullptr;
        CHECK(!p && flag && unnamed(0, 0) && u8'a' == 97 && variable == 1);
    default:
    }
    return 0;
}
