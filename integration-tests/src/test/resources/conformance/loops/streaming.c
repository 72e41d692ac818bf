/* Stores that may bypass the caches: at every alignment, up to a guard, and seen at once by another thread. */
#include <pthread.h>
#include <sched.h>
#include "guarded.h"

enum { ROOM = 144 * GUARD, ROUNDS = 20, SHARED = 1024 };

__attribute__((noinline)) void fill(long n, unsigned *restrict out, const unsigned *restrict from, unsigned add) {
  for (long i = 0; i < n; i++) out[i] = from[i] + add;
}

static unsigned *shared, *source;
static unsigned published, seen;

static void *watch(void *unused) {
  for (unsigned round = 1; round <= ROUNDS; round++) {
    while (__atomic_load_n(&published, __ATOMIC_ACQUIRE) != round) sched_yield();
    for (int i = SHARED - 1; i >= 0; i--)
      if (shared[i] != source[i] + round) abort();
    __atomic_store_n(&seen, round, __ATOMIC_RELEASE);
  }
  return unused;
}

int main(void) {
  long most = ROOM / sizeof(unsigned);
  unsigned *out = (unsigned *)guarded(ROOM), *from = (unsigned *)guarded(ROOM);
  unsigned long hash = 0;
  for (long i = 0; i < most; i += i < most - 2000 ? 97 : 1) from[i] = (unsigned)next_random();
  for (long n = 0; n <= most; n = n < 300 ? n + 1 : n < most - 4 ? most - 4 : n + 4) {
    fill(n, out + most - n, from + most - n, (unsigned)n);
    for (long i = most - n; i < most; i++)
      if (out[i] != from[i] + (unsigned)n) abort();
    hash = hash_bytes(hash, out + most - 400, 400 * sizeof *out);
  }
  pthread_t watcher;
  shared = out + most - SHARED, source = from + most - SHARED;
  if (pthread_create(&watcher, 0, watch, 0)) return 2;
  for (unsigned round = 1; round <= ROUNDS; round++) {
    fill(SHARED, shared, source, round);
    __atomic_store_n(&published, round, __ATOMIC_RELEASE);
    while (__atomic_load_n(&seen, __ATOMIC_ACQUIRE) != round) sched_yield();
  }
  printf("%016lx\n", hash);
  return pthread_join(watcher, 0);
}
