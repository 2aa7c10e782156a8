/* Parses and builds on request, for the tests. visit() is generated: it prints each member, or reads it. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool loading;
static char word[1 << 21];
static void *owned[1 << 20];
static size_t owned_count;

/* Of exactly that size, so that the sanitizer sees any access beyond it. */
static void *owned_bytes(size_t size)
{
    return owned[owned_count++] = memset(malloc(size), 0xAA, size);
}

/* False for "-", which leaves a member as it is. */
static bool next_word(void)
{
    if (scanf("%s", word) != 1) exit(0);
    return strcmp(word, "-") != 0;
}

static uint8_t *word_as_bytes(size_t *size)
{
    uint8_t *data = owned_bytes(*size = strlen(word + 1) / 2);
    for (size_t i = 0; i < *size; i++) {
        const char digits[] = {word[1 + 2 * i], word[2 + 2 * i], 0};
        data[i] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return data;
}

static void print_bytes(const void *data, size_t size)
{
    printf(" x");
    for (size_t i = 0; i < size; i++) printf("%02x", ((const uint8_t *)data)[i]);
}

#define SIGNED(x) do { if (!loading) printf(" %" PRId64, (int64_t)(x)); else if (next_word()) x = strtoll(word, NULL, 10); } while (0)
#define UNSIGNED(x) do { if (!loading) printf(" %" PRIu64, (uint64_t)(x)); else if (next_word()) x = strtoull(word, NULL, 10); } while (0)
#define REAL(x) do { if (!loading) printf(" %a", (double)(x)); else if (next_word()) x = strtod(word, NULL); } while (0)
#define VIEW(x) do { if (!loading) print_bytes((x).data, (x).size); else if (next_word()) (x).data = (void *)word_as_bytes(&(x).size); } while (0)

#include "visit.h"

static void print_fault(ptrdiff_t result, const railspec_fault_t *fault)
{
    if (result != fault->kind) abort();
    printf(" fault %d :%s %zu %zu", fault->kind, fault->field, fault->offset, fault->missing);
}

static void print_build(const TYPE *value)
{
    railspec_fault_t fault;
    ptrdiff_t size = BUILD(value, NULL, 0, &fault);
    if (size == RAILSPEC_NO_ROOM && fault.missing < 1 << 20) {
        const size_t needed = fault.missing;
        uint8_t *buffer = owned_bytes(needed);
        if (BUILD(value, owned_bytes(needed - 1), needed - 1, NULL) != RAILSPEC_NO_ROOM) abort();
        if ((size = BUILD(value, buffer, needed, &fault)) >= 0) print_bytes(buffer, (size_t)size);
    } else if (size == 0) {
        print_bytes("", 0);
    }
    if (size < 0) print_fault(size, &fault);
}

#ifdef RECEIVER
static void print_received(const uint8_t *data, size_t size, TYPE *value)
{
    RECEIVER *receiver = memset(owned_bytes(sizeof *receiver), 0, sizeof *receiver);
    for (size_t i = 0;; i++) {
        const ptrdiff_t found = i < size ? RECEIVE(receiver, data[i], value, NULL) : RECEIVE_IDLE(receiver, value, NULL);
        if (found > 0) print_bytes(receiver->buffer, (size_t)found);
        if (found < 0) printf(" %td", found);
        if (found == 0 && i >= size) return;
    }
}
#endif

/* parse HEX: the values, and their build. edit HEX MEMBERS, new MEMBERS: the build. receive HEX: the frames. */
int main(void)
{
    for (;; puts(""), fflush(stdout)) {
        TYPE *value = owned_bytes(sizeof *value);
        railspec_fault_t fault;
        const char command = (next_word(), word[0]);
        size_t size = 0;
        const uint8_t *data = command == 'n' ? NULL : (next_word(), word_as_bytes(&size));
        ptrdiff_t used = 0;
        if (command == 'n' || HAS_PARAMETERS) INIT(value);
#ifdef RECEIVER
        if (command == 'r') print_received(data, size, value);
#endif
        if ((command == 'p' || command == 'e') && (used = PARSE(value, data, size, &fault)) < 0) {
            print_fault(used, &fault);
        } else if (command != 'r') {
            loading = command != 'p';
            if (!loading) printf(" %td", used);
            VISIT(value, command == 'n');
            print_build(value);
        }
        while (owned_count) free(owned[--owned_count]);
    }
}
