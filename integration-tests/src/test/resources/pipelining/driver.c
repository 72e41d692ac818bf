/* Runs each generated loop at every trip count, on fresh data, and prints a hash of all that it could have changed. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { MOST_TRIPS = 140, MARGIN = 16, LENGTH = 2 * MOST_TRIPS + 2 * MARGIN, PAGES = 1 << 16 };

typedef unsigned long word;
typedef word loop(long n, word *p, word *q, unsigned *w, unsigned char *c, double *x, double *y, const word *edge);
extern loop *const loops[];

static struct {
  word p[LENGTH], q[LENGTH];
  unsigned w[LENGTH];
  unsigned char c[LENGTH];
  double x[LENGTH], y[LENGTH];
} data, fresh;

/* For walks down a column, whose stride soon outruns an instruction's offset. The loops write the first two. */
word grid[LENGTH][100];

int main(void) {
  /* edge[n + 2] is the last word before an unmapped page, so a load made too early faults. */
  char *mapping = mmap(0, 2 * PAGES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED || mprotect(mapping + PAGES, PAGES, PROT_NONE)) return 2;
  word *end = (word *)(mapping + PAGES), state = 1;
  for (int i = 0; i < LENGTH; i++) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    end[-1 - i] = fresh.p[i] = state;
    grid[i][90] = state >> 3;
    fresh.q[i] = state >> 17;
    fresh.w[i] = (unsigned)(state >> 23);
    fresh.c[i] = (unsigned char)(state >> 50);
    fresh.x[i] = (double)(state >> 54) / 1024;
    fresh.y[i] = (double)(state >> 40 & 1023) / -1024;
  }
  for (int k = 0; loops[k]; k++) {
    for (long n = 0; n <= MOST_TRIPS; n++) {
      data = fresh;
      for (int i = 0; i < LENGTH; i++) grid[i][0] = fresh.q[i], grid[i][1] = fresh.p[i];
      /* Loops of odd number have no restrict pointers, and get overlapping arrays on two calls of three. */
      int overlap = k % 2 && n % 3;
      word *p = data.p + MARGIN, *q = overlap ? p + n % 7 - 3 : data.q + MARGIN;
      double *x = data.x + MARGIN, *y = overlap ? x + n % 5 - 2 : data.y + MARGIN;
      word hash = loops[k](n, p, q, data.w + MARGIN, data.c + MARGIN, x, y, end - n - 3);
      for (size_t at = 0; at < sizeof data; at += sizeof hash) {
        word next;
        memcpy(&next, (char *)&data + at, sizeof next);
        hash = (hash ^ next ^ hash >> 32) * 1099511628211u;
      }
      for (int i = 0; i < LENGTH; i++) hash = (hash ^ grid[i][0] ^ hash >> 32) * 1099511628211u + grid[i][1];
      printf("loop%d, %ld trips: %016lx\n", k, n, hash);
    }
  }
  return 0;
}
