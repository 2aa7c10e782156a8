static void xor_bytes(uint8_t *out, const uint8_t *data, size_t size, const uint8_t *key, size_t key_size)
{
    for (size_t i = 0, k = 0; i < size; i++, k = k + 1 < key_size ? k + 1 : 0) out[i] = (uint8_t)(data[i] ^ key[k]);
}

static void rotate(uint8_t *out, const uint8_t *data, size_t size, int bits)
{
    for (size_t i = 0; i < size; i++) out[i] = (uint8_t)(data[i] << bits % 8 | data[i] >> (8 - bits % 8));
}

/* Each nibble is sent with its complement. */
static inline bool nibbles_decode(uint8_t *plain, const uint8_t *data, size_t size)
{
    int right = size % 2 ? 0 : 0x0F;
    for (size_t i = 0; i < size / 2; i++) {
        const uint8_t high = data[2 * i], low = data[2 * i + 1];
        right &= (high ^ high >> 4) & (low ^ low >> 4);
        plain[i] = (uint8_t)((high & 0xF0) | low >> 4);
    }
    return right == 0x0F;
}

static inline void nibbles_encode(uint8_t *out, const uint8_t *plain, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        const uint8_t byte = plain[i];
        out[2 * i] = (uint8_t)((byte >> 4) * 0x11 ^ 0x0F);
        out[2 * i + 1] = (uint8_t)((byte & 0x0F) * 0x11 ^ 0x0F);
    }
}

/* It counts bytes, and stores them or else compares them, as far as it has room. */
typedef struct {
    uint8_t *out;
    const uint8_t *expected;
    size_t size, room;
    bool differs;
} Sink;

static inline Sink new_sink(uint8_t *out, const uint8_t *expected, size_t room)
{
    const Sink sink = {out, expected, 0, room, false};
    return sink;
}

static inline void emit(Sink *sink, uint8_t byte)
{
    if (sink->size >= sink->room) sink->differs = true;
    else if (sink->out) sink->out[sink->size] = byte;
    else if (sink->expected[sink->size] != byte) sink->differs = true;
    sink->size++;
}

typedef bool Coder(Sink *sink, const uint8_t *data, size_t size, size_t whole);

/* Another sender may spell the same bytes otherwise. What was read is sent again, if it still means them. */
static inline size_t stuff(Coder *encode, Coder *decode, uint8_t *out, size_t room, const uint8_t *plain,
        size_t size, railspec_bytes_t read, size_t whole)
{
    Sink sink = new_sink(NULL, plain, size);
    if (read.data && decode(&sink, read.data, read.size, whole) && !sink.differs && sink.size == size) {
        if (out && read.size <= room) memcpy(out, read.data, read.size);
        return read.size;
    }
    sink = new_sink(out, NULL, room);
    (void)encode(&sink, plain, size, whole);
    return sink.size;
}

/* RFC 1055. */
static bool slip_decode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    for (size_t i = 0; i < size; i++) {
        if (data[i] != 0xDB) emit(sink, data[i]);
        else if (++i < size && (data[i] == 0xDC || data[i] == 0xDD)) emit(sink, data[i] == 0xDC ? 0xC0 : 0xDB);
        else return false;
    }
    return true;
}

static bool slip_encode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    for (size_t i = 0; i < size; i++) {
        if (data[i] == 0xC0 || data[i] == 0xDB) emit(sink, 0xDB);
        emit(sink, (uint8_t)(data[i] == 0xC0 ? 0xDC : data[i] == 0xDB ? 0xDD : data[i]));
    }
    return true;
}

/* RFC 1662. Any byte may come escaped. */
static bool hdlc_decode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    for (size_t i = 0; i < size; i++) {
        if (data[i] != 0x7D) emit(sink, data[i]);
        else if (++i < size) emit(sink, (uint8_t)(data[i] ^ 0x20));
        else return false;
    }
    return true;
}

static bool hdlc_encode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    for (size_t i = 0; i < size; i++) {
        const bool is_escaped = data[i] == 0x7D || data[i] == 0x7E;
        if (is_escaped) emit(sink, 0x7D);
        emit(sink, (uint8_t)(is_escaped ? data[i] ^ 0x20 : data[i]));
    }
    return true;
}

/* Each block is its size, and up to 254 bytes. All but a full or last one stand for a zero too. */
static bool cobs_decode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    if (size > 0 && memchr(data, 0, size)) return false;
    for (size_t i = 0; i < size;) {
        const uint8_t block = data[i];
        if (block > size - i) return false;
        for (uint8_t k = 1; k < block; k++) emit(sink, data[i + k]);
        i += block;
        if (block < 255 && i < size) emit(sink, 0);
    }
    return true;
}

static bool cobs_encode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    (void)whole;
    for (size_t i = 0;;) {
        uint8_t count = 0;
        while (count < 254 && i + count < size && data[i + count] != 0) count++;
        emit(sink, (uint8_t)(count + 1));
        for (uint8_t k = 0; k < count; k++) emit(sink, data[i++]);
        if (i == size) return true;
        if (count < 254) i++;
    }
}

/* Of `whole` bytes, the zeros at the end are not sent. The first byte always is. */
static bool trim_zeros_decode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    for (size_t i = 0; i < size || i < whole; i++) emit(sink, i < size ? data[i] : 0);
    return true;
}

static bool trim_zeros_encode(Sink *sink, const uint8_t *data, size_t size, size_t whole)
{
    while (size <= whole && size > 1 && data[size - 1] == 0) size--;
    for (size_t i = 0; i < size; i++) emit(sink, data[i]);
    return true;
}
