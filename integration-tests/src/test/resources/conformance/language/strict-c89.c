// flags: -std=c89
#include "check.h"

#define TEXT(tokens) #tokens
#define EXPANDED_TEXT(tokens) TEXT(tokens)
#define NO_PASTE(left, right) EXPANDED_TEXT(left %:%: right)

int main(void)
{
    CHECK(!__builtin_strcmp(NO_PASTE(1, 2), "1 %:%: 2"));
    return 0;
}
