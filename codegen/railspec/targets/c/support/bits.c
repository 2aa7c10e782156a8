/* Takes `count` of the unread bits of a byte, and gives their shift. Big-endian ones come from the top. */
static inline uint8_t take_bits(Stream *io, uint8_t count, bool little)
{
    io->left = (uint8_t)(io->left - count);
    if (!little) return (uint8_t)(io->low + io->left);
    io->low = (uint8_t)(io->low + count);
    return (uint8_t)(io->low - count);
}

static inline void leave_bits(Stream *io, size_t used, bool little)
{
    io->left = (uint8_t)(used ? 8 - used : 0);
    io->low = (uint8_t)(little ? used : 0);
}

static const uint8_t *read_bits(Stream *io, const char *field, const uint8_t *at, const uint8_t *end,
        uint8_t width, bool little, Bits *bits)
{
    const uint8_t needed = (uint8_t)((width + 7 - io->left) / 8);
    if (end - at < needed) return cut_off(io, field, at - (io->left > 0), (size_t)(end - at), needed);
    *bits = 0;
    for (uint8_t done = 0, count; done < width; done = (uint8_t)(done + count)) {
        Bits part;
        if (io->left == 0) io->left = 8, io->low = 0, at++;
        count = width - done < io->left ? (uint8_t)(width - done) : io->left;
        part = (Bits)((at[-1] >> take_bits(io, count, little)) & ((1 << count) - 1));
        *bits = (Bits)(little ? *bits | part << done : *bits << count | part);
    }
    return at;
}

/* The other bits of a byte stay, which a second pass may be looking at. */
static uint8_t *write_bits(Stream *io, const char *field, uint8_t *at, uint8_t *end, uint8_t width,
        bool little, Bits bits)
{
    if (end - at < (width + 7 - io->left) / 8) return fail(io, RAILSPEC_MISMATCH, field, at);
    for (uint8_t done = 0, count; done < width; done = (uint8_t)(done + count)) {
        uint8_t shift, mask;
        if (io->left == 0) io->left = 8, io->low = 0, at++;
        count = width - done < io->left ? (uint8_t)(width - done) : io->left;
        shift = take_bits(io, count, little);
        mask = (uint8_t)(((1 << count) - 1) << shift);
        at[-1] = (uint8_t)((at[-1] & ~mask) | ((uint8_t)(bits >> (little ? done : width - done - count)) << shift & mask));
    }
    return at;
}

static uint8_t read_gap(Stream *io, const uint8_t *at)
{
    const uint8_t mask = (uint8_t)(((1 << io->left) - 1) << io->low);
    io->left = 0;
    return mask ? (uint8_t)(at[-1] & mask) : 0;
}

static void write_gap(Stream *io, uint8_t *at, uint8_t gap)
{
    const uint8_t mask = (uint8_t)(((1 << io->left) - 1) << io->low);
    io->left = 0;
    if (mask) at[-1] = (uint8_t)((at[-1] & ~mask) | (gap & mask));
}

static inline railspec_bits_t no_bits(void)
{
    const railspec_bits_t bits = {NULL, 0, 0, 0};
    return bits;
}

static const uint8_t *skip_bits(Stream *io, const char *field, const uint8_t *at, const uint8_t *end,
        uint32_t count, bool little, railspec_bits_t *skipped)
{
    const railspec_bits_t found = {at, count, io->left, io->low};
    const uint32_t needed = (count + 7 - io->left) / 8;
    if (needed > (size_t)(end - at)) return cut_off(io, field, at - (io->left > 0), (size_t)(end - at), needed);
    *skipped = found;
    if (needed == 0) (void)take_bits(io, (uint8_t)count, little);
    else leave_bits(io, (count - io->left) % 8, little);
    return at + needed;
}

/* What a value has grown by comes off the front of the skipped bits. Zeros follow them. */
static uint8_t *write_skipped(Stream *io, const char *field, uint8_t *at, uint8_t *end, uint32_t count,
        bool little, railspec_bits_t skipped)
{
    Stream from = new_stream();
    from.left = skipped.left;
    from.low = skipped.low;
    while (at && count > 0) {
        Bits bit = 0;
        if (skipped.count > 0) skipped.at = read_bits(&from, field, skipped.at, skipped.at + !from.left, 1, little, &bit);
        if (skipped.count <= count) at = write_bits(io, field, at, end, 1, little, bit), count--;
        if (skipped.count > 0) skipped.count--;
    }
    return at;
}
