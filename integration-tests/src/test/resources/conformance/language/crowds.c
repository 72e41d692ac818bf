// Hundreds of values that are live across hundreds of branches, and a join with hundreds of predecessors.
#include "check.h"

#define APART __attribute__((noinline))
#define TEN(f, n) f(n##0) f(n##1) f(n##2) f(n##3) f(n##4) f(n##5) f(n##6) f(n##7) f(n##8) f(n##9)
#define FIFTY(f, n) TEN(f, n##0) TEN(f, n##1) TEN(f, n##2) TEN(f, n##3) TEN(f, n##4)
#define ALL(f) FIFTY(f, 1) FIFTY(f, 2) FIFTY(f, 3)

static volatile long source = 1;
static double total;

APART void add(long whole, double fraction) { total += whole + fraction; }

#define DEFINE(n) long whole##n = source * n; double fraction##n = source * 0.5;
#define USE(n) if (n % divisor == 0) add(whole##n, fraction##n);
#define LEAVE(n) if (source * n == wanted) { last = whole##n; goto out; }
#define EXPECT(n) expected += n % 7 == 0 ? n + 0.5 : 0;

APART long crowded(int divisor, long wanted)
{
    long last = 0;
    ALL(DEFINE)
    ALL(USE)
    ALL(LEAVE)
out:
    add(0, 0);
    return last;
}

int main(void)
{
    double expected = 0;
    ALL(EXPECT)
    CHECK(crowded(7, 342) == 342);
    CHECK(total == expected);
    CHECK(crowded(1000, 101) == 101);
    CHECK(crowded(1000, 1) == 0);
    return 0;
}
