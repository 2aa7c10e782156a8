/* The `parse` of driver.c for a machine whose library cannot print 64 bits, and whose input may be a UART. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#ifdef __AVR__
#include <avr/io.h>

static int get(void)
{
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void put(char each)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = each;
}
#else
#define get() (fflush(stdout), getchar())
#define put putchar
#endif

static void put_text(const char *text)
{
    while (*text) put(*text++);
}

static void put_digits(uint64_t number, unsigned base)
{
    if (number >= base) put_digits(number / base, base);
    put("0123456789abcdef"[number % base]);
}

static void put_number(const char *before, bool is_negative, uint64_t bits)
{
    put_text(before);
    if (is_negative) put('-');
    put_digits(is_negative ? -bits : bits, 10);
}

static void put_real(double value)
{
    int exponent;
    put_text(signbit(value) ? " -" : " ");
    if (!isfinite(value)) return put_text(isnan(value) ? "nan" : "inf");
    put_digits((uint64_t)ldexp(frexp(fabs(value), &exponent), 53), 16);
    put_number("p", exponent < 53, exponent - 53);
}

static void put_bytes(const void *data, size_t size)
{
    put_text(" x");
    for (const uint8_t *at = data; size--; at++) put("0123456789abcdef"[*at >> 4]), put("0123456789abcdef"[*at & 15]);
}

#define loading false
#define next_word() false
#define SIGNED(x) put_number(" ", (int64_t)(x) < 0, (x))
#define UNSIGNED(x) put_number(" ", false, (x))
#define REAL(x) put_real(x)
#define VIEW(x) put_bytes((x).data, (x).size)

#include "visit.h"

static bool is_fault(ptrdiff_t result, const railspec_fault_t *fault)
{
    if (result >= 0) return false;
    put_number(" fault ", true, fault->kind);
    put_text(" :");
    put_text(fault->field);
    UNSIGNED(fault->offset);
    UNSIGNED(fault->missing);
    return true;
}

int main(void)
{
    static uint8_t data[1024], built[1024];
    static TYPE value;
#ifdef __AVR__
    UCSR0A = _BV(U2X0);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
#endif
    for (;; put('\n')) {
        railspec_fault_t fault;
        ptrdiff_t size;
        size_t nibbles = 2; /* The data starts at an odd address. */
        int each;
        while ((each = get()) != 'x') if (each == EOF) return 0;
        for (; (each = get()) != '\n'; nibbles++) data[nibbles / 2] = data[nibbles / 2] << 4 | (each % 16 + each / 64 * 9);
        memset(&value, 1, sizeof value);
        if (HAS_PARAMETERS) INIT(&value);
        if (is_fault(size = PARSE(&value, data + 1, nibbles / 2 - 1, &fault), &fault)) continue;
        UNSIGNED(size);
        VISIT(&value, false);
        if (!is_fault(size = BUILD(&value, built + 1, sizeof built - 1, &fault), &fault)) put_bytes(built + 1, size);
    }
}
