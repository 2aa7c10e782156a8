/* Lists of named elements under a CRC. */
#include "prosigma_reference.h"
#include "common.h"

#define CASE(name) PROSIGMA_REFERENCE_BODY_##name
#define KIND(name) PROSIGMA_REFERENCE_KIND_##name

static uint16_t table[256];

void hand_prepare(void)
{
    for (int byte = 0; byte < 256; byte++) {
        uint16_t crc = (uint16_t)(byte << 8);
        for (int bit = 0; bit < 8; bit++) crc = (uint16_t)(crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1);
        table[byte] = crc;
    }
}

static uint16_t crc16(const uint8_t *p, size_t size)
{
    uint16_t crc = 0xFFFF;
    while (size--) crc = (uint16_t)(crc << 8 ^ table[crc >> 8 ^ *p++]);
    return crc;
}

static bool is_text(const uint8_t *p, size_t size)
{
    for (size_t i = 0; i < size;) {
        uint32_t code = p[i++];
        const size_t more = code < 0x80 ? 0 : code < 0xE0 ? 1 : code < 0xF0 ? 2 : 3;
        if (!more) continue;
        if (code < 0xC2 || code > 0xF4 || size - i < more) return false;
        code &= 0x3Fu >> more;
        for (size_t k = 0; k < more; code = code << 6 | (p[i++] & 0x3F), k++) {
            if ((p[i] & 0xC0) != 0x80) return false;
        }
        if (code < (more == 2 ? 0x800u : more == 3 ? 0x10000u : 0) || code > 0x10FFFF || code >> 11 == 0x1B) return false;
    }
    return true;
}

static const uint8_t *parse_elements(prosigma_reference_element_t *e, size_t count, const uint8_t *p, const uint8_t *end)
{
    for (; count > 0; count--, e++) {
        if (end - p < 3 || end - p - 3 < p[2] || !is_text(p + 3, p[2])) return NULL;
        e->element_class = p[0], e->state = p[1], e->name.size = e->name_length = p[2];
        e->name.data = (const char *)p + 3;
        p += 3 + e->name.size;
    }
    return p;
}

static uint8_t *build_elements(const prosigma_reference_element_t *e, size_t count, uint8_t *p, const uint8_t *end)
{
    for (; count > 0; count--, e++) {
        const size_t size = e->name.size;
        if (size > 255 || (size_t)(end - p) < 3 + size || !is_text((const uint8_t *)e->name.data, size)) return NULL;
        p[0] = e->element_class, p[1] = e->state, p[2] = (uint8_t)size;
        if (size) memcpy(p + 3, e->name.data, size);
        p += 3 + size;
    }
    return p;
}

ptrdiff_t hand_parse(prosigma_reference_t *m, const uint8_t *data, size_t size)
{
    const uint8_t *p = data + 9, *end;
    if (size < 9) return RAILSPEC_CUT_OFF;
    if (memcmp(data, "REF1", 4)) return RAILSPEC_INVALID;
    m->kind = data[4], m->sequence = get16(data + 5), m->length = get16(data + 7);
    if (size - 9 < m->length + 2u) return RAILSPEC_CUT_OFF;
    end = p + m->length;
    if (m->kind == KIND(ELEMENT_REPLICATION)) {
        prosigma_reference_element_replication_t *r = &m->body.element_replication;
        if (end - p < 2) return RAILSPEC_CUT_OFF;
        if ((r->element_count = get16(p)) > 256) return RAILSPEC_TOO_MANY;
        m->which_body = CASE(ELEMENT_REPLICATION), p = parse_elements(r->elements, r->element_count, p + 2, end);
    } else if (m->kind == KIND(ELEMENT_STATUS)) {
        prosigma_reference_element_status_t *s = &m->body.element_status;
        if (!(p = parse_elements(&s->element, 1, p, end)) || end - p < 3) return RAILSPEC_CUT_OFF;
        m->which_body = CASE(ELEMENT_STATUS), s->speed = get16(p), s->route_count = p[2];
        p = parse_elements(s->route, s->route_count, p + 3, end);
    } else if (m->kind == KIND(GENERAL_QUERY) || m->kind == KIND(ACKNOWLEDGEMENT)) {
        m->which_body = m->kind == KIND(GENERAL_QUERY) ? CASE(GENERAL_QUERY) : CASE(ACKNOWLEDGEMENT);
    } else {
        m->which_body = CASE(BYTES), m->body.bytes.data = p, m->body.bytes.size = m->length, p = end;
    }
    if (!p) return RAILSPEC_INVALID;
    m->body_rest.data = p, m->body_rest.size = (size_t)(end - p);
    return (m->crc = get16(end)) == crc16(data, (size_t)(end - data)) ? end + 2 - data : RAILSPEC_BAD_CHECKSUM;
}

ptrdiff_t hand_build(const prosigma_reference_t *m, uint8_t *data, size_t size)
{
    uint8_t *p = data + 9, *end, kind;
    if (size < 11) return RAILSPEC_NO_ROOM;
    end = data + size - 2;
    if (m->which_body == CASE(ELEMENT_REPLICATION)) {
        const prosigma_reference_element_replication_t *r = &m->body.element_replication;
        if (r->element_count > 256 || end - p < 2) return RAILSPEC_TOO_MANY;
        kind = KIND(ELEMENT_REPLICATION), put16(p, r->element_count);
        p = build_elements(r->elements, r->element_count, p + 2, end);
    } else if (m->which_body == CASE(ELEMENT_STATUS)) {
        const prosigma_reference_element_status_t *s = &m->body.element_status;
        if (!(p = build_elements(&s->element, 1, p, end)) || end - p < 3) return RAILSPEC_NO_ROOM;
        kind = KIND(ELEMENT_STATUS), put16(p, s->speed), p[2] = s->route_count;
        p = build_elements(s->route, s->route_count, p + 3, end);
    } else if (m->which_body == CASE(GENERAL_QUERY) || m->which_body == CASE(ACKNOWLEDGEMENT)) {
        kind = m->which_body == CASE(GENERAL_QUERY) ? KIND(GENERAL_QUERY) : KIND(ACKNOWLEDGEMENT);
    } else {
        return RAILSPEC_MISMATCH;
    }
    if (!p || (size_t)(end - p) < m->body_rest.size) return RAILSPEC_NO_ROOM;
    if (m->kind != kind && m->kind != 0 && m->kind != KIND(GENERAL_QUERY)) return RAILSPEC_MISMATCH;
    put_left_over(p, m->body_rest.size, m->body_rest);
    if ((p += m->body_rest.size) - data - 9 > 0xFFFF) return RAILSPEC_OUT_OF_RANGE;
    memcpy(data, "REF1", 4);
    data[4] = kind, put16(data + 5, m->sequence), put16(data + 7, (uint16_t)(p - data - 9));
    put16(p, crc16(data, (size_t)(p - data)));
    return p + 2 - data;
}
