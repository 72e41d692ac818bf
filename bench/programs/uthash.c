/* Containers: fills, searches, sorts and empties hash tables of uthash, by string and by number. */
#include <stdio.h>
#include <uthash.h>

#include "random.h"

enum { KEYS = 6000 };

struct entry {
    char name[16];
    int number, hits;
    UT_hash_handle by_name, by_number;
};

static int by_hits(const struct entry *one, const struct entry *other)
{
    return one->hits - other->hits;
}

int main(void)
{
    static struct entry entries[KEYS];
    for (int i = 0; i < KEYS; i++) {
        entries[i].number = i * 7;
        sprintf(entries[i].name, "key%u", i * 2654435u);
    }
    unsigned sum = 0;
    for (int round = 0; round < 80; round++) {
        struct entry *names = NULL, *numbers = NULL, *found, *next;
        for (int i = 0; i < 8 * KEYS; i++) {
            struct entry *entry = &entries[next_random() % KEYS];
            HASH_FIND(by_name, names, entry->name, strlen(entry->name), found);
            if (!found) {
                HASH_ADD(by_name, names, name, strlen(entry->name), entry);
                HASH_ADD(by_number, numbers, number, sizeof(int), entry);
            }
            HASH_FIND(by_number, numbers, &i, sizeof i, found);
            entry->hits += found ? 2 : 1;
        }
        HASH_SRT(by_name, names, by_hits);
        HASH_ITER(by_name, names, found, next) {
            sum = sum * 31 + found->number;
            HASH_DELETE(by_name, names, found);
            HASH_DELETE(by_number, numbers, found);
        }
    }
    printf("%x\n", sum);
    return 0;
}
