/* Parsing: cuts generated JSON documents into tokens with jsmn. */
#define JSMN_PARENT_LINKS
#include <jsmn.h>
#include <stdio.h>

#include "random.h"

enum { RECORDS = 5000 };

int main(void)
{
    static char text[RECORDS * 200];
    static jsmntok_t tokens[RECORDS * 20];
    char *end = text;
    for (int i = 0; i < RECORDS; i++) {
        unsigned number = next_random();
        end += sprintf(end, "%c{\"id\": %u, \"name\": \"%.*s\\u00e9\", \"tags\": [%s, %u.5],\n \"at\": {\"x\": -%u}}",
                       i ? ',' : '[', number, (int)(number % 27), "abcdefghijklmnopqrstuvwxyz",
                       number & 64 ? "true" : "null", number % 1000, number % 77);
    }
    *end++ = ']';
    long sum = 0;
    for (int round = 0; round < 400; round++) {
        jsmn_parser parser;
        jsmn_init(&parser);
        int count = jsmn_parse(&parser, text, end - text, tokens, RECORDS * 20);
        if (count < 0)
            return 1;
        sum += count + tokens[round * 97 % count].end;
    }
    printf("%ld\n", sum);
    return 0;
}
