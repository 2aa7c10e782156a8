/* For libFuzzer. c_run.py defines ID and PARAMETERS, and includes the spec's header. */
#include <stdlib.h>
#include <string.h>

#define JOINED(id, suffix) id##_##suffix
#define EXPANDED(id, suffix) JOINED(id, suffix)
#define OWN(suffix) EXPANDED(ID, suffix)
#define REQUIRE(test) ((test) ? (void)0 : abort())

/* Nothing may depend on what the struct held before. */
static OWN(t) *stale_value(void)
{
    static OWN(t) value;
    return memset(&value, 1, sizeof value);
}

/* The buffer has exactly that size, so that the sanitizer sees any access beyond it. */
static void require_build(const OWN(t) *value, const uint8_t *data, size_t size)
{
    uint8_t *buffer = malloc(size);
    REQUIRE(OWN(build)(value, buffer, size, NULL) == (ptrdiff_t)size);
    REQUIRE(memcmp(buffer, data, size) == 0);
    REQUIRE(size == 0 || OWN(build)(value, buffer + 1, size - 1, NULL) == RAILSPEC_NO_ROOM);
    free(buffer);
}

static void check_parse(uint8_t choice, const uint8_t *data, size_t size)
{
    OWN(t) *value = stale_value();
    railspec_fault_t fault;
#ifdef PARAMETERS
    PARAMETERS;
    const ptrdiff_t used = OWN(parse_with)(value, data, size, &fault);
#else
    const ptrdiff_t used = OWN(parse)(value, data, size, &fault);
#endif
    if (used < 0) {
        REQUIRE(fault.kind == used && fault.offset <= size && strlen(fault.field) < 256);
        return;
    }
    REQUIRE((size_t)used <= size);
    require_build(value, data, (size_t)used);
}

#ifdef HAS_RECEIVER
static void check_receiver(const uint8_t *data, size_t size)
{
    OWN(receiver_t) receiver = {0};
    OWN(t) *value = stale_value();
    const ptrdiff_t first = OWN(parse)(value, data, size, NULL);
    size_t total = 0;
    for (size_t i = 0;; i++) {
        const ptrdiff_t found =
            i < size ? OWN(receive)(&receiver, data[i], value, NULL) : OWN(receive_idle)(&receiver, value, NULL);
        REQUIRE(receiver.size <= sizeof receiver.buffer);
        if ((ptrdiff_t)i + 1 == first && i < sizeof receiver.buffer) REQUIRE(found == first);
        if (found > 0) {
            REQUIRE((total += (size_t)found) <= size);
            require_build(value, receiver.buffer, (size_t)found);
        }
        if (found == 0 && i >= size) break;
    }
    REQUIRE(receiver.size == 0);
}
#endif

/* The first byte gives the parameters, if the spec has any. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) return 0;
    check_parse(data[0], data + 1, size - 1);
#ifdef HAS_RECEIVER
    check_receiver(data + 1, size - 1);
#endif
    return 0;
}
