/* Runs generated loops on arrays that hold just what they touch, and prints a hash of each loop's results. */
#include "guarded.h"

/* An array has stride * (n - 1) + span elements; the one that is read under a condition has n / 2. */
struct array { int bytes, stride, span; };
struct loop { unsigned long (*run)(long n, void *out, void *a, void *b, void *half, int k); struct array out, a, b; };

static void *place(char *room, const char *data, size_t bytes, int at_end) {
  return memcpy(at_end ? room + GUARD - bytes : room, data, bytes);
}

static size_t size(struct array array, long n) { return n ? array.bytes * (array.stride * (n - 1) + array.span) : 0; }

static int run_all(const struct loop *loops, int count) {
  static const short trips[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 23, 31, 32, 33, 47, 63, 64, 65, 100, 127, 128, 129,
                                191, 255, 256, 257, 333, 530};
  static const unsigned char extremes[] = {0, 0, 1, 127, 128, 255, 255, 255};
  static char data[GUARD];
  char *rooms[] = {guarded(GUARD), guarded(GUARD), guarded(GUARD), guarded(GUARD)};
  for (int at = 0; at < GUARD; at++) data[at] = next_random() & 1 ? extremes[next_random() & 7] : next_random();
  for (int number = 0; number < count; number++) {
    const struct loop *loop = &loops[number];
    unsigned long hash = 0;
    for (unsigned round = 0; round < 2 * sizeof trips / sizeof *trips; round++) {
      long n = trips[round / 2];
      void *out = place(rooms[0], data + round, size(loop->out, n), round & 1);
      void *a = place(rooms[1], data + 1000 + 8 * round, size(loop->a, n), round & 1);
      void *b = place(rooms[2], data + 3000 + 16 * round, size(loop->b, n), round & 1);
      void *half = place(rooms[3], data + 9000, n / 2 * loop->b.bytes, 1);
      hash = hash * 31 + loop->run(n, out, a, b, half, (int)(round * 37 % 256));
      hash = hash_bytes(hash, out, size(loop->out, n));
    }
    printf("loop%d %016lx\n", number, hash);
  }
  return 0;
}
