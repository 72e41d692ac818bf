#include "check.h"
#include <pthread.h>
#include <stdatomic.h>

enum { THREADS = 4, ROUNDS = 20000 };
struct triple { long a, b, c; };
struct pair { short a, b; };

static _Atomic int counter;
static _Atomic unsigned char wrapping;
static _Atomic double total;
static _Atomic __int128 wide;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static long guarded, legacy;
static _Thread_local int mine = 5;

static void *work(void *unused) {
    for (int i = 0; i < ROUNDS; i++) {
        counter++;
        wrapping += 3;
        total += 0.5;
        wide -= 1;
        mine++;
        __sync_fetch_and_add(&legacy, 2);
        while (atomic_flag_test_and_set(&lock)) {
            sched_yield();
        }
        guarded++;
        atomic_flag_clear(&lock);
    }
    CHECK(mine == ROUNDS + 5);
    return unused;
}

int main(void) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], 0, work, 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], 0);
    }
    int all = THREADS * ROUNDS;
    CHECK(counter == all && wrapping == (3 * all & 255) && total == all / 2 && wide == -all);
    CHECK(guarded == all && legacy == 2 * all && mine == 5);
    counter = 6;
    CHECK((counter *= 7) == 42 && counter-- == 42 && (counter <<= 1) == 82 && atomic_exchange(&counter, 1) == 82);
    int expected = 2;
    CHECK(!atomic_compare_exchange_strong(&counter, &expected, 3) && expected == 1);
    CHECK(atomic_compare_exchange_strong(&counter, &expected, 3) && atomic_load(&counter) == 3);
    signed char small = -1;
    CHECK(__sync_val_compare_and_swap(&small, -1, -2) == -1 && !__sync_bool_compare_and_swap(&small, -1, 0));
    CHECK(__atomic_nand_fetch(&small, 6, __ATOMIC_RELAXED) == ~6 && __atomic_fetch_or(&small, 2, __ATOMIC_ACQ_REL) == ~6);
    int array[3];
    int *_Atomic pointer = array;
    CHECK(++pointer == array + 1 && (pointer += 1) == array + 2);
    _Atomic struct triple large = (struct triple){1, 2, 3};
    _Atomic struct pair little;
    little = (struct pair){4, 5};
    struct triple copy = large;
    struct pair other = little;
    CHECK(copy.c == 3 && other.b == 5 && _Alignof(little) == 4 && atomic_is_lock_free(&counter));
    return 0;
}
