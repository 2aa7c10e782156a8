/* The frame, with the element controller's orders and reports. */
#include "abus_frame.h"
#include "common.h"

#define CASE(name) ABUS_FRAME_ABUS_PAYLOAD_##name

static uint8_t table[256];

void hand_prepare(void)
{
    for (int byte = 0; byte < 256; byte++) {
        uint8_t crc = (uint8_t)byte;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0x8C : crc >> 1;
        table[byte] = crc;
    }
}

static uint8_t crc8(const uint8_t *p)
{
    uint8_t crc = 0;
    for (int i = 0; i < 20; i++) crc = table[crc ^ p[i]];
    return crc;
}

static bool decode(uint8_t *out, const uint8_t *p, int count)
{
    for (int i = 0; i < count; i++, p += 2) {
        if (((p[0] >> 4 ^ p[0]) & (p[1] >> 4 ^ p[1]) & 15) != 15) return false;
        out[i] = (uint8_t)((p[0] & 0xF0) | p[1] >> 4);
    }
    return true;
}

static void encode(uint8_t *out, const uint8_t *p, int count)
{
    for (int i = 0; i < count; i++) {
        *out++ = (uint8_t)((p[i] & 0xF0) | (~p[i] >> 4 & 15));
        *out++ = (uint8_t)(p[i] << 4 | (~p[i] & 15));
    }
}

static int kind_of(uint8_t destination, uint8_t sender, uint8_t type)
{
    return ((sender == 255 ? destination : sender) == 70 ? 0x200 : 0) + (sender == 255 ? 0 : 0x100) + type;
}

static int parse_package(abus_frame_abus_t *m, const uint8_t *p)
{
    size_t used = 0;
    m->destination = p[0], m->sender = p[1], m->package_type = p[2];
    p += 3;
    m->is_request = m->sender == 255, m->slave = m->is_request ? m->destination : m->sender;
    switch (m->kind = (uint16_t)kind_of(m->destination, m->sender, m->package_type)) {
    case 0x001:
        m->which_payload = CASE(ELEMENT_STATUS_REQUEST);
        break;
    case 0x00A:
        m->which_payload = CASE(ELEMENT_ORDER);
        m->payload.element_order.element = p[0], m->payload.element_order.order = p[1], used = 2;
        break;
    case 0x101: {
        abus_frame_element_status_t *s = &m->payload.element_status;
        const int count = p[0];
        if (count > 32) return RAILSPEC_INVALID;
        m->which_payload = CASE(ELEMENT_STATUS), s->element_count = (uint8_t)count;
        for (int i = 0; i < count; i++) s->states[i] = i & 1 ? p[1 + i / 2] & 15 : p[1 + i / 2] >> 4;
        s->reserved = (s->has_reserved = count & 1) ? p[1 + count / 2] & 15 : 0;
        used = (size_t)(1 + (count + 1) / 2);
        break;
    }
    case 0x103: {
        abus_frame_position_report_t *r = &m->payload.position_report;
        m->which_payload = CASE(POSITION_REPORT);
        r->reserved = p[0] >> 1, r->valid = p[0] & 1, r->train_id = p[1];
        r->balise.data = p + 2, r->balise.size = 5;
        r->distance = (int16_t)(p[7] | p[8] << 8), r->speed = p[9];
        r->ma_received = p[10] >> 7, r->polarity = p[10] >> 5 & 3, r->direction = p[10] >> 3 & 3;
        r->mode = p[10] & 7, r->remote_mode = p[11], used = 12;
        break;
    }
    default:
        m->which_payload = CASE(BYTES);
        m->payload.bytes.data = p, m->payload.bytes.size = used = 17;
    }
    m->payload_rest.data = p + used, m->payload_rest.size = 17 - used;
    return 0;
}

static int build_package(const abus_frame_abus_t *m, uint8_t *p)
{
    size_t used = 0;
    uint8_t type = m->package_type;
    int kind;
    switch (m->which_payload) {
    case CASE(ELEMENT_STATUS_REQUEST):
        kind = 0x001;
        break;
    case CASE(ELEMENT_ORDER):
        kind = 0x00A, p[3] = m->payload.element_order.element, p[4] = m->payload.element_order.order, used = 2;
        break;
    case CASE(ELEMENT_STATUS): {
        const abus_frame_element_status_t *s = &m->payload.element_status;
        const int count = s->element_count;
        if (count > 32) return RAILSPEC_INVALID;
        kind = 0x101, p[3] = (uint8_t)count, used = (size_t)(1 + (count + 1) / 2);
        for (int i = 0; i < count; i += 2) {
            const uint8_t high = s->states[i], low = i + 1 < count ? s->states[i + 1] : s->reserved;
            if ((high | low) > 15) return RAILSPEC_OUT_OF_RANGE;
            p[4 + i / 2] = (uint8_t)(high << 4 | low);
        }
        break;
    }
    case CASE(POSITION_REPORT): {
        const abus_frame_position_report_t *r = &m->payload.position_report;
        if (r->reserved > 127 || r->polarity > 3 || r->direction > 3 || r->mode > 7) return RAILSPEC_OUT_OF_RANGE;
        if (r->balise.size != 5) return RAILSPEC_MISMATCH;
        kind = 0x103, p[3] = (uint8_t)(r->reserved << 1 | r->valid), p[4] = r->train_id;
        memcpy(p + 5, r->balise.data, 5);
        p[10] = (uint8_t)r->distance, p[11] = (uint8_t)(r->distance >> 8), p[12] = r->speed;
        p[13] = (uint8_t)(r->ma_received << 7 | r->polarity << 5 | r->direction << 3 | r->mode);
        p[14] = r->remote_mode, used = 12;
        break;
    }
    default:
        return RAILSPEC_MISMATCH;
    }
    if (!type) type = (uint8_t)kind;
    if (kind_of(m->destination, m->sender, type) != kind) return RAILSPEC_MISMATCH;
    p[0] = m->destination, p[1] = m->sender, p[2] = type;
    put_left_over(p + 3 + used, 17 - used, m->payload_rest);
    return 0;
}

ptrdiff_t hand_parse(abus_frame_t *m, const uint8_t *p, size_t size)
{
    int fault;
    if (size < 44) return RAILSPEC_CUT_OFF;
    if (p[0] != 2 || !decode(m->package_plain, p + 1, 20)) return RAILSPEC_INVALID;
    m->as_bytes = false, m->which_package = ABUS_FRAME_PACKAGE_ABUS;
    if ((fault = parse_package(&m->package.abus, m->package_plain))) return fault;
    if (p[41] != 3 || !decode(m->crc_plain, p + 42, 1)) return RAILSPEC_INVALID;
    return m->crc_plain[0] == crc8(m->package_plain) ? 44 : RAILSPEC_BAD_CHECKSUM;
}

ptrdiff_t hand_build(const abus_frame_t *m, uint8_t *p, size_t size)
{
    uint8_t plain[20], crc;
    int fault;
    if (size < 44) return RAILSPEC_NO_ROOM;
    if (m->which_package != ABUS_FRAME_PACKAGE_ABUS) return RAILSPEC_MISMATCH;
    if ((fault = build_package(&m->package.abus, plain))) return fault;
    crc = crc8(plain), p[0] = 2, p[41] = 3;
    encode(p + 1, plain, 20);
    encode(p + 42, &crc, 1);
    return 44;
}
