#ifdef RAILSPEC_NO_NAMES
#define NAME(id) NULL
#else
#define NAME(id) id
#endif

/* Bits are counted in 32-bit integers. */
#if SIZE_MAX > 0xFFFF
#define MAX_MESSAGE 0x8000000u
#else
#define MAX_MESSAGE 0x7FFFu
#endif

/* A small machine keeps its constants in RAM. */
#ifndef RAILSPEC_CRC_TABLES
#define RAILSPEC_CRC_TABLES (SIZE_MAX > 0xFFFF)
#endif

static inline size_t at_most(size_t size, size_t limit)
{
    return size < limit ? size : limit;
}

static inline uint32_t as_32(size_t size)
{
    return (uint32_t)size;
}

typedef struct {
    const uint8_t *at; /* Of the fault, which lies `shift` further on within the result of a process. */
    const char *field;
    size_t shift, missing;
    int8_t kind;
    uint8_t left, low; /* Of the last byte, so many bits are unread, above so many lower ones. */
    uint8_t pass;
} Stream;

static inline Stream new_stream(void)
{
    const Stream io = {NULL, NULL, 0, 0, 0, 0, 0, 0};
    return io;
}

static uint8_t *fail(Stream *io, int8_t kind, const char *field, const uint8_t *at)
{
    io->kind = kind;
    io->field = field;
    io->at = at;
    return NULL;
}

/* For a fault within `content`, which lies at `at`, or is made from the bytes there. More data cannot mend it. */
static uint8_t *fail_within(Stream *io, const uint8_t *content, const uint8_t *at)
{
    io->shift += (size_t)(io->at - content);
    io->at = at;
    io->missing = 0;
    return NULL;
}

/* For a fault of a value as a whole. */
static void name_fault(Stream *io, const char *field)
{
    if (io->field && !*io->field) io->field = field;
}

static uint8_t *cut_off(Stream *io, const char *field, const uint8_t *at, size_t size, uint32_t needed)
{
    io->missing = (size_t)(needed - size < MAX_MESSAGE ? needed - size : MAX_MESSAGE);
    return fail(io, RAILSPEC_CUT_OFF, field, at);
}

static inline uint32_t at_most_32(uint64_t size)
{
    return size < UINT32_MAX ? (uint32_t)size : UINT32_MAX;
}

/* `fields` follow each other in one string, and all but the last have a width in bits. */
static uint8_t *cut_off_run(Stream *io, const char *fields, const char *widths, const uint8_t *at,
        const uint8_t *end, uint32_t needed)
{
    const size_t size = (size_t)(end - at);
    size_t bit = 0;
    for (; *widths && (bit + (uint8_t)*widths + 7) / 8 <= size; widths++) {
        bit += (uint8_t)*widths;
        if (fields) fields += strlen(fields) + 1;
    }
    return cut_off(io, fields, at + bit / 8, size, needed);
}

static uint8_t *cut_off_list(Stream *io, const char *field, const uint8_t *at, const uint8_t *end, uint8_t item)
{
    const size_t odd = (size_t)(end - at) % item;
    return cut_off(io, field, end - odd, odd, item);
}

static uint8_t *no_room(Stream *io, const uint8_t *buffer, size_t needed, size_t size)
{
    io->missing = needed > size ? needed - size : 0;
    return fail(io, RAILSPEC_NO_ROOM, NAME(""), buffer);
}

static inline ptrdiff_t result(const Stream *io, const uint8_t *at, const uint8_t *start, railspec_fault_t *fault)
{
    if (at) return at - start;
    if (fault) {
        fault->kind = io->kind;
        fault->field = io->field;
        fault->offset = (size_t)(io->at - start) + io->shift;
        fault->missing = io->missing;
    }
    return io->kind;
}

/* A test that looks at bytes which are not written yet is made in a second pass over the same bytes. */
enum {
    FIRST_PASS,
    WAITING,
    SECOND_PASS
};

static inline bool must_wait(Stream *io)
{
    if (io->pass == SECOND_PASS) return false;
    io->pass = WAITING;
    return true;
}
