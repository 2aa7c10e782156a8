/* Prints the nanoseconds a message of: our parse, the baseline's, our build, the baseline's.
 * Each side is a file of its own, so that neither is inlined here. The arguments are the messages in hex. */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include HEADER

enum { MOST = 16, LONGEST = 512, CALLS = 2000, ROUNDS = 400 };

void hand_prepare(void);
ptrdiff_t hand_parse(TYPE *, const uint8_t *, size_t);
ptrdiff_t hand_build(const TYPE *, uint8_t *, size_t);

static uint8_t data[MOST][LONGEST], out[LONGEST];
static size_t sizes[MOST];
static TYPE values[MOST];
static railspec_fault_t fault;

static void require(bool is_so, const char *what)
{
    if (is_so) return;
    fprintf(stderr, "the two sides differ: %s\n", what);
    exit(1);
}

static bool is_message(ptrdiff_t size, int number)
{
    return size == (ptrdiff_t)sizes[number] && !memcmp(out, data[number], sizes[number]);
}

/* Each builds what the other has parsed, and refuses each damaged copy that the other refuses. */
static void check(int number)
{
    static TYPE ours, theirs;
    uint8_t *const message = data[number];
    const size_t size = sizes[number];
    for (size_t cut = 0; cut < size; cut++) {
        require(PARSE(&ours, message, cut, NULL) < 0 && hand_parse(&theirs, message, cut) < 0, "a cut");
    }
    for (size_t bit = 0; bit < size * 8; bit++) {
        message[bit / 8] ^= (uint8_t)(1 << bit % 8);
        const bool is_read = PARSE(&ours, message, size, NULL) >= 0;
        const bool is_known = hand_parse(&theirs, message, size) >= 0;
        require(is_read == is_known || IS_PARTIAL, "a wrong bit");
        message[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    require(PARSE(&ours, message, size, NULL) > 0 && is_message(hand_build(&ours, out, LONGEST), number), "our parse");
    require(hand_parse(&theirs, message, size) > 0 && is_message(BUILD(&theirs, out, LONGEST, NULL), number), "our build");
}

#define TIME(best, call) do { \
    struct timespec start, stop; \
    clock_gettime(CLOCK_MONOTONIC, &start); \
    for (int k = 0; k < CALLS; k++) for (int i = 0; i < count; i++) call; \
    clock_gettime(CLOCK_MONOTONIC, &stop); \
    const double time = ((stop.tv_sec - start.tv_sec) * 1e9 + (stop.tv_nsec - start.tv_nsec)) / CALLS / count; \
    if (best == 0 || time < best) best = time; \
} while (0)

int main(int argc, char **argv)
{
    const int count = argc - 1;
    double best[4] = {0};
    hand_prepare();
    for (int i = 0; i < count; i++) {
        while (sscanf(argv[i + 1] + 2 * sizes[i], "%2hhx", &data[i][sizes[i]]) == 1) sizes[i]++;
        check(i);
    }
    for (int round = 0; round < ROUNDS; round++) {
        TIME(best[1], hand_parse(&values[i], data[i], sizes[i]));
        TIME(best[0], PARSE(&values[i], data[i], sizes[i], &fault));
        TIME(best[3], hand_build(&values[i], out, LONGEST));
        TIME(best[2], BUILD(&values[i], out, LONGEST, &fault));
    }
    printf("%f %f %f %f\n", best[0], best[1], best[2], best[3]);
    return 0;
}
