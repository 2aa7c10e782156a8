/* The baselines fill the generated structs and make the same checks. A fault has a kind, but no place. */
#include <string.h>

static inline uint16_t get16(const uint8_t *p) { return (uint16_t)(p[0] << 8 | p[1]); }

static inline void put16(uint8_t *p, uint16_t value)
{
    p[0] = (uint8_t)(value >> 8);
    p[1] = (uint8_t)value;
}

static inline void put_left_over(uint8_t *p, size_t room, railspec_bytes_t rest)
{
    const size_t count = rest.size < room ? rest.size : room;
    if (count) memcpy(p, rest.data + (rest.size - count), count);
    if (count < room) memset(p + count, 0, room - count);
}
