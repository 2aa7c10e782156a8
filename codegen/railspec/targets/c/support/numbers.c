static inline float float_of(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline double double_of(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint32_t bits_of_float(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof value);
    return bits;
}

static inline uint64_t bits_of_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof value);
    return bits;
}

static bool unsigned_add(uint64_t one, uint64_t other, uint64_t *sum)
{
    *sum = one + other;
    return *sum >= one;
}

static bool unsigned_subtract(uint64_t one, uint64_t other, int64_t *difference)
{
    if ((one < other ? other - one - 1 : one - other) > (uint64_t)INT64_MAX) return false;
    *difference = one < other ? -(int64_t)(other - one - 1) - 1 : (int64_t)(one - other);
    return true;
}

static bool unsigned_multiply(uint64_t one, uint64_t other, uint64_t *product)
{
    *product = one * other;
    return one == 0 || other <= UINT64_MAX / one;
}

static bool unsigned_shift(uint64_t value, uint64_t bits, uint64_t *shifted)
{
    *shifted = bits < 64 ? value << bits : 0;
    return bits < 64 ? *shifted >> bits == value : value == 0 && bits <= 1024;
}

static bool signed_add(int64_t one, int64_t other, int64_t *sum)
{
    if (other < 0 ? one < INT64_MIN - other : one > INT64_MAX - other) return false;
    *sum = one + other;
    return true;
}

static bool signed_subtract(int64_t one, int64_t other, int64_t *difference)
{
    if (other < 0 ? one > INT64_MAX + other : one < INT64_MIN + other) return false;
    *difference = one - other;
    return true;
}

static bool signed_multiply(int64_t one, int64_t other, int64_t *product)
{
    const bool is_negative = (one < 0) != (other < 0);
    uint64_t size;
    if (!unsigned_multiply(one < 0 ? 0 - (uint64_t)one : (uint64_t)one, other < 0 ? 0 - (uint64_t)other : (uint64_t)other, &size)) {
        return false;
    }
    return is_negative ? unsigned_subtract(0, size, product) : unsigned_subtract(size, 0, product);
}

static inline uint64_t unsigned_shift_down(uint64_t value, int bits)
{
    return bits < 64 ? value >> bits : 0;
}

static inline int64_t signed_shift_down(int64_t value, int bits)
{
    if (bits > 63) bits = 63;
    return value < 0 ? ~(~value >> bits) : value >> bits;
}

/* The rest has the sign of the divisor, and so the quotient is rounded down. */
static int64_t floor_rest(int64_t value, int64_t divisor)
{
    const int64_t rest = divisor == -1 ? 0 : value % divisor;
    return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

static int64_t floor_quotient(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor != 0 && (value < 0) != (divisor < 0));
}

static uint64_t reflect(uint64_t value, int width)
{
    uint64_t reflected = 0;
    for (; width > 0; width--, value >>= 1) reflected = reflected << 1 | (value & 1);
    return reflected;
}
