/* The same numbers under every compiler, for the programs' inputs. */
#include <stdint.h>

static uint32_t next_random(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 33;
}
