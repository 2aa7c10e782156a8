static inline railspec_bytes_t bytes_at(const uint8_t *data, size_t size)
{
    const railspec_bytes_t bytes = {data, size};
    return bytes;
}

static inline railspec_text_t text_at(const char *data, size_t size)
{
    const railspec_text_t text = {data, size};
    return text;
}

static int compare(const void *one, size_t size, const void *other, size_t other_size)
{
    const int order = size && other_size ? memcmp(one, other, size < other_size ? size : other_size) : 0;
    return order ? order : (size > other_size) - (size < other_size);
}

/* As many of the bytes as there is room for, and then zeros. */
static inline void put_padding(uint8_t *at, uint8_t *stop, const void *data, size_t size)
{
    const size_t room = (size_t)(stop - at), count = !data ? 0 : size < room ? size : room;
    if (count > 0) memcpy(at, data, count);
    if (count < room) memset(at + count, 0, room - count);
}

/* What a value has grown by comes off the front of its left-over bytes. */
static void put_rest(uint8_t *at, uint8_t *stop, railspec_bytes_t rest)
{
    const size_t room = (size_t)(stop - at);
    put_padding(at, stop, rest.data && rest.size > room ? rest.data + (rest.size - room) : rest.data, rest.size);
}

/* All the bytes, if there is no terminator. One of several bytes counts only at multiples of its size. */
static size_t before_terminator(const uint8_t *at, const uint8_t *end, const char *terminator, size_t size)
{
    const size_t room = (size_t)(end - at);
    if (size == 1) {
        const uint8_t *const found = (const uint8_t *)memchr(at, (uint8_t)terminator[0], room);
        return found ? (size_t)(found - at) : room;
    }
    for (size_t i = 0; size > 0 && room - i >= size; i += size) {
        if (memcmp(at + i, terminator, size) == 0) return i;
    }
    return room;
}

/* Without a terminator, the content ends where the padding starts. */
static size_t content_size(const uint8_t *at, const uint8_t *stop, const char *terminator, size_t size,
        bool includes, int pad)
{
    size_t count = before_terminator(at, stop, terminator, size);
    if (at + count != stop) return includes ? count + size : count;
    while (count > 0 && at[count - 1] == pad) count--;
    return count;
}

static void put_tail(uint8_t *at, uint8_t *stop, railspec_bytes_t tail, const char *terminator,
        size_t size, bool includes, int pad)
{
    const size_t room = (size_t)(stop - at);
    if (tail.data && tail.size == room) {
        memcpy(at, tail.data, room);
        return;
    }
    memset(at, pad < 0 ? 0 : pad, room);
    if (!includes && size <= room) memcpy(at, terminator, size);
}
