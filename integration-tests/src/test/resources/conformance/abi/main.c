/* Runs both halves of a program that Weft and gcc have each compiled. */
#include <stdio.h>

void weft_run(void);
void gcc_run(void);

static int failures;

void fail(const char *function, const char *name) {
  printf("%s: %s\n", function, name);
  fflush(stdout);
  failures++;
}

int main(void) {
  weft_run();
  gcc_run();
  return failures != 0;
}
