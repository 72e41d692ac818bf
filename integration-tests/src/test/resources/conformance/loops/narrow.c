/* Arithmetic that the vectorizer redoes in narrow lanes, on every halfword and on the words near each edge. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 1 << 16 };

static uint32_t words[COUNT], others[COUNT];
static uint16_t halves[COUNT], other_halves[COUNT];
static uint8_t bytes[COUNT], other_bytes[COUNT];

#define LOOP(TYPE, A, B, RESULT) do { \
    static TYPE out[COUNT]; \
    for (int i = 0; i < COUNT; i++) { TYPE a = A[i], b = B[i]; out[i] = RESULT; } \
    report(#TYPE " " #RESULT, out, sizeof out); \
  } while (0)
#define BYTES(TYPE, RESULT) LOOP(TYPE, bytes, other_bytes, RESULT)
#define HALVES(TYPE, RESULT) LOOP(TYPE, halves, other_halves, RESULT)
#define WORDS(TYPE, RESULT) LOOP(TYPE, words, others, RESULT)
#define CLAMP(X, LEAST, MOST) ((X) < (LEAST) ? (LEAST) : (X) > (MOST) ? (MOST) : (X))

#define DIVIDE_BY(D) static __attribute__((noinline)) void by_##D(void) { \
    BYTES(uint8_t, a * b / D); \
    HALVES(uint16_t, a / D); \
    HALVES(int16_t, a / D); \
    HALVES(int16_t, (a - b) % D); \
    WORDS(uint32_t, a / D); \
    WORDS(int32_t, a / D); \
  }

static __attribute__((noinline)) void report(const char *what, const void *data, unsigned long size) {
  unsigned long hash = 0;
  for (unsigned long i = 0; i < size; i++) hash = hash * 1099511628211u + ((const uint8_t *)data)[i];
  printf("%s: %lx\n", what, hash);
}

DIVIDE_BY(3)
DIVIDE_BY(7)
DIVIDE_BY(255)
DIVIDE_BY(32767)

int main(void) {
  for (uint32_t i = 0, random = 1; i < COUNT; i++) {
    random = random * 1664525 + 1013904223;
    words[i] = i % 2 ? random : (i / 2 % 4 << 30) + i / 8 - COUNT / 16;
    others[i] = random >> 7 ^ random << 9;
    halves[i] = i;
    other_halves[i] = i % 64 ? random >> 16 : i;
    bytes[i] = i;
    other_bytes[i] = i >> 8;
  }
  by_3();
  by_7();
  by_255();
  by_32767();
  BYTES(uint8_t, (a + b) >> 1);
  BYTES(int8_t, (a + b) >> 1);
  BYTES(int8_t, (a + b + 1) >> 1);
  BYTES(int8_t, (a >> 3) + (b >> 9));
  BYTES(int8_t, CLAMP(a + b, -128, 127));
  HALVES(int16_t, CLAMP(a - b, -32768, 32767));
  HALVES(int16_t, (a + b) >> 1);
  HALVES(int16_t, a * b >> 17);
  HALVES(uint16_t, (uint32_t)a * b >> 16);
  WORDS(int32_t, (int64_t)a * b >> 32);
  WORDS(uint32_t, (uint64_t)a * b >> 35);
  WORDS(uint32_t, __builtin_popcount(a ^ b));
  WORDS(uint32_t, (uint32_t)((float)a * 0.99f));
  return 0;
}
