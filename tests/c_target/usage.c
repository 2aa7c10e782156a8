/* What the manual says, on a spec whose ids are keywords and whose docs try to leave their comments.
 * It is compiled with USAGE_MORE_CAPACITY as 3. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "c/usage.c"

#define WIDE_ZERO "\0\0\0\0\0\0\0\0"
#define BUILDS(text) (build() == sizeof text - 1 && memcmp(wire, text, sizeof text - 1) == 0)
#define PARSE(text) usage_parse(&value, (const uint8_t *)text, sizeof text - 1, &last)
#define FAILS(call, fault, name) ((call) == (fault) && strcmp(last.field, name) == 0)

static usage_t value;
static uint8_t wire[64];
static railspec_fault_t last;

static ptrdiff_t build(void)
{
    return usage_build(&value, wire, sizeof wire, &last);
}

static void start(void)
{
    usage_init(&value);
    usage_select_union(&value, USAGE_UNION_STRUCT);
    value.more_count = 1;
}

static void defaults_and_tags(void)
{
    start();
    assert(BUILDS("U\0\1\0\1\5\0\0\0\0\0" WIDE_ZERO));
    assert(usage_build(&value, NULL, 0, &last) == RAILSPEC_NO_ROOM && last.missing == 19);
    value.int_ = 9;
    value.kind = 0;
    assert(BUILDS("U\0\11\0\1\5\0\0\0\0\0" WIDE_ZERO) && value.kind == 0);
    value.kind = 2;
    assert(FAILS(build(), RAILSPEC_MISMATCH, "union"));

    start();
    value.kind = 0;
    value.which_union = USAGE_UNION_TEMPLATE;
    value.union_.template_.typename_ = 0x0304;
    assert(BUILDS("U\0\1\0\2\3\4\0\0\0\0" WIDE_ZERO));
    usage_select_union(&value, USAGE_UNION_TEMPLATE);
    assert(value.class_ == USAGE_REGISTER_THIS && BUILDS("U\7\10\0\2\0\0\0\0\0\0" WIDE_ZERO));
}

static void conditions(void)
{
    start();
    value.self = 1;
    value.new_ = 4;
    assert(!value.has_new && BUILDS("U\0\1\1\1\5\0\4\0\0\0\0" WIDE_ZERO));
    value.self = 2;
    value.text.data = "?\?/*/";
    value.text.size = 5;
    assert(FAILS(build(), RAILSPEC_MISMATCH, "text"));
    value.has_text = true;
    assert(BUILDS("U\0\1\2\1\5\0?\?/*/\0\0\0\0\0" WIDE_ZERO));
}

static void what_a_parse_sets(void)
{
    assert(PARSE("U\0\1\0\1\5rab\0\0" WIDE_ZERO "later") == 19);
    assert(!value.has_delete && value.has_first && value.first == 'U' && value.union_rest.data[0] == 'r');
    value.first = 0;
    assert(BUILDS("U\0\1\0\1\5rab\0\0" WIDE_ZERO));
    wire[3] = 3;
    value.bias = 10;
    assert(usage_parse_with(&value, wire, 19, NULL) == 19 && value.has_delete && value.delete_ == 12);
    assert(usage_parse(&value, wire, 19, NULL) == 19 && value.delete_ == 3 && value.blank.data == wire + 7);
}

static void capacities(void)
{
    assert(sizeof value.items == 2 && sizeof value.more == 3);
    assert(PARSE("U\0\1\0\1\5rab\2xy\1\1\0" WIDE_ZERO) == 23 && value.count == 2 && value.more_count == 3);
    value.count = 3;
    assert(FAILS(build(), RAILSPEC_TOO_MANY, "items"));
    value.count = 2;
    value.more_count = 4;
    assert(FAILS(build(), RAILSPEC_TOO_MANY, "more"));
    assert(FAILS(PARSE("U\0\1\0\1\5rab\3xyz\0" WIDE_ZERO), RAILSPEC_TOO_MANY, "items"));
    assert(FAILS(PARSE("U\0\1\0\1\5rab\0\1\1\1\0" WIDE_ZERO), RAILSPEC_TOO_MANY, "more"));
}

/* The cube of 2 to the 32 would wrap to a size of 0. */
static void overflow(void)
{
    assert(FAILS(PARSE("U\0\1\0\1\5rab\0\0\0\0\0\1\0\0\0\0"), RAILSPEC_OVERFLOW, "body"));
    start();
    value.wide = (uint64_t)1 << 32;
    assert(FAILS(build(), RAILSPEC_OVERFLOW, "body"));
}

int main(void)
{
    defaults_and_tags();
    conditions();
    what_a_parse_sets();
    capacities();
    overflow();
    puts("done");
    return 0;
}
