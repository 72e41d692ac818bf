// flags: -Wall -Wextra
_Noreturn void die(void);
__attribute__((deprecated)) int old(void);
__attribute__((warn_unused_result)) int precious(void);
__attribute__((sparkly)) int decorated; // warning: 'sparkly' attribute directive ignored
static int lonely(void) { return 0; } // warning: 'lonely' defined but not used
static inline int helpful(void) { return 0; }
untyped; // warning: type defaults to 'int'

void conversions(int *i, const int *c, long *l, unsigned *u, int n, unsigned m) {
    i = n; // warning: makes pointer from integer
    n = i; // warning: makes integer from pointer
    i = l; // warning: incompatible pointer type
    i = c; // warning: discards 'const' qualifier
    i = u; // warning: differ in signedness
    n = i == l; // warning: distinct pointer types
    n = n < m; // warning: different signedness
    n = (int)i; // warning: cast from pointer to integer
    *(char *)i = 300; // warning: changes value from 300 to 44
    n = n / 0 + (n << 32); // warning: division by zero // warning: shift count
    n = sizeof(int) > 4 ? n << 32 : 0;
    undeclared(old()); // warning: implicit declaration of function 'undeclared' // warning: 'old' is deprecated
    precious(); // warning: ignoring return value
    n == 1; // warning: value computed is not used
    if (n = 2) {} // warning: suggest parentheses
    if ((n = 2)) {}
}

int variables(int ignored, int n) { // warning: unused parameter 'ignored'
    int unused, excused __attribute__((unused)); // warning: unused variable 'unused'
    int stored; // warning: 'stored' set but not used
    int never, later, filled, *p = &filled;
    stored = sizeof(later + 1);
    for (int i = 0; i < n; i++) {
        n += i ? later : 0;
        later = i;
    }
idle: // warning: label 'idle' defined but not used
    return never + filled + *p; // warning: 'never' is used uninitialized
}

int falls(int n) { if (n) return 1; } // warning: control reaches end
int loops(int n) { while (1) { if (n) return 1; } }
int dies(int n) { switch (n) { case 1: return 1; default: die(); } }
int main(void) {}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-function"
static void quiet(void) { int unused; }
#pragma GCC diagnostic pop
void loud(void) { int unused; } // warning: unused variable
#pragma mystery // warning: ignoring '#pragma mystery'
