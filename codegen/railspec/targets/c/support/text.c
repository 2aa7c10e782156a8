static bool is_ascii(const void *text, size_t size)
{
    uint8_t seen = 0;
    for (size_t i = 0; i < size; i++) seen |= ((const uint8_t *)text)[i];
    return seen < 0x80;
}

/* The limits of each second byte shut out longer spellings, surrogates and what lies beyond Unicode. */
static bool is_utf8(const void *text, size_t size)
{
    const uint8_t *const data = (const uint8_t *)text;
    for (size_t i = 0; i < size;) {
        const uint8_t first = data[i++];
        size_t more = first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
        if (first < 0x80) continue;
        if (first < 0xC2 || first > 0xF4 || size - i < more) return false;
        if (data[i] < (first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80)) return false;
        if (data[i] > (first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF)) return false;
        for (; more > 0; more--) {
            if ((data[i++] & 0xC0) != 0x80) return false;
        }
    }
    return true;
}

static size_t utf8_length(const void *text, size_t size)
{
    size_t length = 0;
    for (size_t i = 0; i < size; i++) length += (((const uint8_t *)text)[i] & 0xC0) != 0x80;
    return length;
}

static inline bool is_decimal(const uint8_t *digits, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (digits[i] < '0' || digits[i] > '9') return false;
    }
    return size > 0 && size <= 1000;
}

static bool is_too_long(const uint8_t *digits, size_t size)
{
    for (; size > 0 && *digits == '0'; size--) digits++;
    return size > 20 || (size == 20 && memcmp(digits, "18446744073709551615", 20) > 0);
}

static inline uint32_t decimal_32(const uint8_t *digits, size_t size)
{
    uint32_t number = 0;
    for (size_t i = 0; i < size; i++) number = number * 10 + (uint8_t)(digits[i] - '0');
    return number;
}

static uint64_t decimal_64(const uint8_t *digits, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) number = number * 10 + (uint8_t)(digits[i] - '0');
    return number;
}

static inline size_t digits_in(uint64_t number, size_t least)
{
    size_t count = 1;
    for (uint64_t limit = 10; count < 20 && number >= limit; limit *= 10) count++;
    return count > least ? count : least;
}

static inline bool put_decimal_32(uint8_t *at, uint8_t *stop, uint32_t number)
{
    for (ptrdiff_t i = stop - at; i > 0; number /= 10) at[--i] = (uint8_t)('0' + number % 10);
    return number == 0 && at != stop && stop - at <= 1000;
}

static bool put_decimal_64(uint8_t *at, uint8_t *stop, uint64_t number)
{
    for (ptrdiff_t i = stop - at; i > 0; number /= 10) at[--i] = (uint8_t)('0' + number % 10);
    return number == 0 && at != stop && stop - at <= 1000;
}

static inline bool is_space(uint8_t character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

/* As the codec reads it: with spaces around it, a sign, the prefix of its radix, and `_` between digits. */
static bool number_in(const void *text, size_t size, int radix, int64_t *number)
{
    const uint8_t *const data = (const uint8_t *)text;
    size_t i = 0;
    uint64_t value = 0;
    bool is_negative = false, may_part = false, may_end = false;
    while (size > 0 && is_space(data[size - 1])) size--;
    while (i < size && is_space(data[i])) i++;
    if (i < size && (data[i] == '+' || data[i] == '-')) is_negative = data[i++] == '-';
    if (size - i > 1 && data[i] == '0' && (data[i + 1] | 32) == (radix == 16 ? 'x' : radix == 8 ? 'o' : radix == 2 ? 'b' : 0)) {
        i += 2;
        may_part = true;
    }
    for (; i < size; i++) {
        const int letter = data[i] | 32;
        const int digit = data[i] >= '0' && data[i] <= '9' ? data[i] - '0' : letter >= 'a' ? letter - 'a' + 10 : radix;
        may_end = data[i] != '_';
        if (may_end ? digit >= radix : !may_part) return false;
        if (may_end && !(unsigned_multiply(value, (uint64_t)radix, &value) && unsigned_add(value, (uint64_t)digit, &value))) {
            return false;
        }
        may_part = may_end;
    }
    return may_end && unsigned_subtract(is_negative ? 0 : value, is_negative ? value : 0, number);
}

/* Gives the number of digits, of which there are at least `least`. */
static size_t spell(char *out, uint32_t number, uint8_t radix, size_t least)
{
    size_t count = 1;
    for (uint32_t rest = number; rest >= radix; rest /= radix) count++;
    if (count < least) count = least;
    for (size_t i = count; i > 0; number /= radix) out[--i] = "0123456789abcdef"[number % radix];
    return count;
}
