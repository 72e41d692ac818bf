/* Loops that tempt a prefetcher to read too far. Every array ends at a guard, and every index that the loop itself
   would not use leads into one. Each loop's comment says whether it may be prefetched. */
#include "guarded.h"

#define LOOP __attribute__((noinline)) unsigned long
typedef unsigned long word;

/* With these many trips, loops prefetch on every profile without being forced. */
enum { MANY = 270000, ROOM = 32 * GUARD, TABLE = 1024, WILD = TABLE + 100 };

LOOP gather(long n, const word *table, const int *index) { /* prefetched */
  word sum = 0;
  for (long i = 0; i < n; i++) sum = sum * 3 + table[index[i]];
  return sum;
}

LOOP gather_down(long n, const word *table, const int *index) { /* prefetched */
  word sum = 0;
  for (long i = n - 1; i >= 0; i--) sum = sum * 3 + table[index[i]];
  return sum;
}

LOOP hashed(int n, const word *table, const int *index, int size) { /* prefetched */
  word sum = 0;
  for (int i = 0; i < n; i++) sum = sum * 3 + table[index[i] * 31 % size];
  return sum;
}

LOOP hashed_counter(word n, const word *table, word mask) { /* prefetched */
  word sum = 0;
  for (word i = 0; i < n; i++) sum = sum * 3 + table[i * 0x9e3779b97f4a7c15u >> 32 & mask];
  return sum;
}

LOOP chain(long n, const word *table, const int *middle, const int *index) { /* prefetched */
  word sum = 0;
  for (long i = 0; i < n; i++) sum = sum * 3 + table[middle[index[i]]];
  return sum;
}

/* Only the first half of the indexes exists. */
LOOP filtered(long n, const word *table, const int *index, const int *wanted) { /* prefetched */
  word sum = 0;
  for (long i = 0; i < n; i++)
    if (wanted[i]) sum = sum * 3 + table[index[i]];
  return sum;
}

/* The loop clears flags ahead of itself, so a flag that is read early does not say that an index exists. */
LOOP refiltered(long n, const word *table, const int *index, int *wanted) {
  word sum = 0;
  for (long i = 0; i < n; i++) {
    if (wanted[i]) sum = sum * 3 + table[index[i]];
    wanted[i + 1] = i + 1 < n / 2;
  }
  return sum;
}

LOOP probe(long n, const word *table, const int *index, word mask) { /* prefetched */
  word sum = 0;
  for (long i = 0; i < n; i++) {
    word slot = index[i];
    while ((table[slot] & 3) == 0) slot = (slot + 1) & mask;
    sum = sum * 3 + slot;
  }
  return sum;
}

/* Each index is wild until the trip before its own mends it. */
LOOP rewritten(long n, const word *table, const int *middle, int *index) { /* prefetched */
  word sum = 0;
  for (long i = 0; i < n; i++) {
    sum = sum * 3 + table[middle[index[i]]];
    index[i + 1] = (int)(sum % TABLE);
  }
  return sum;
}

/* These claim far more trips than there are indexes, and leave at the last. */
LOOP breaks(long n, const word *table, const int *index, const int *last) { /* refused */
  word sum = 0;
  for (long i = 0; i < n; i++) {
    sum = sum * 3 + table[index[i]];
    if (index + i == last || sum == 1) break;
  }
  return sum;
}

static word total;

__attribute__((noinline)) void exit_at_last(const int *at, const int *last, word sum) {
  if (at != last) return;
  printf("%016lx\n", total + sum);
  exit(0);
}

LOOP calls(long n, const word *table, const int *index, const int *last) { /* refused */
  word sum = 0;
  for (long i = 0; i < n; i++) exit_at_last(index + i, last, sum = sum * 3 + table[index[i]]);
  return sum;
}

LOOP strided(long n, const word *table) {
  word sum = 0;
  for (long i = 0; i < n; i++) sum = sum * 3 + table[i * 41];
  return sum;
}

static int *indexes(char *room, long count, int at_end, int limit) {
  int *index = at_end ? (int *)(room + ROOM) - count : (int *)room;
  for (long i = 0; i < count; i++) index[i] = (int)(next_random() % limit);
  return index;
}

int main(void) {
  char *room = guarded(ROOM), *flags = guarded(ROOM);
  word *table = (word *)(guarded(GUARD) + GUARD) - TABLE;
  int *middle = indexes(guarded(ROOM), TABLE, 1, TABLE);
  for (int i = 0; i < TABLE; i++) table[i] = next_random();
  for (long n = 0; n <= MANY; n = n < 220 ? n + 1 : n < MANY ? MANY : MANY + 1) {
    int *index = indexes(room, n, 1, TABLE), *wanted = indexes(flags, n + 1, 1, 1);
    total += gather(n, table, index) + hashed((int)n, table, index, TABLE) + hashed_counter(n, table, TABLE - 1);
    total += chain(n, table, middle, index) + probe(n, table, index, TABLE - 1);
    total += n ? breaks(n + MANY, table, index, index + n - 1) : 0;
    total += gather_down(n, table, indexes(room, n, 0, TABLE));
    index = indexes(room, n / 2, 1, TABLE);
    for (long i = 0; i < n / 2; i++) wanted[i] = i % 3;
    total += filtered(n, table, index, wanted);
    for (long i = 0; i <= n; i++) wanted[i] = i || n > 1;
    total += refiltered(n, table, index, wanted);
    index = indexes(room, n + 1, 1, TABLE);
    for (long i = 1; i <= n; i++) index[i] = WILD;
    total += rewritten(n, table, middle, index);
    long records = n < 6000 ? n : 6000;
    total += records ? strided(records, (word *)(room + ROOM) - 41 * (records - 1) - 1) : 0;
  }
  int *index = indexes(room, 300, 1, TABLE);
  return calls(MANY, table, index, index + 299) != 0;
}
