/* Arrays beside pages that are not mapped, so that an access beyond them faults. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { GUARD = 1 << 16 };

/* Room for so many bytes, a multiple of GUARD, between two guards. */
static char *guarded(size_t bytes) {
  char *mapping = mmap(0, bytes + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED || mprotect(mapping + GUARD, bytes, PROT_READ | PROT_WRITE)) exit(2);
  return mapping + GUARD;
}

static unsigned long next_random(void) {
  static unsigned long state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return state >> 29;
}

static unsigned long hash_bytes(unsigned long hash, const void *bytes, size_t count) {
  for (size_t at = 0; at < count; at++) hash = (hash ^ ((const unsigned char *)bytes)[at]) * 1099511628211u;
  return hash;
}
