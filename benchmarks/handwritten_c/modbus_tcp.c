/* The functions on holding registers. The direction is told from the length, as the spec does without one. */
#include "modbus_tcp.h"
#include "common.h"

#define CASE(name) MODBUS_TCP_PDU_##name

void hand_prepare(void) {}

ptrdiff_t hand_parse(modbus_tcp_t *m, const uint8_t *p, size_t size)
{
    size_t room, used = 4;
    if (size < 8) return RAILSPEC_CUT_OFF;
    m->direction = 0, m->transaction_id = get16(p), m->protocol_id = get16(p + 2), m->length = get16(p + 4);
    if (m->protocol_id || m->length < 2 || m->length > 254) return RAILSPEC_INVALID;
    m->unit_id = p[6], m->is_exception = p[7] >> 7, m->function = p[7] & 127;
    if ((room = m->length - 2u) > size - 8) return RAILSPEC_CUT_OFF;
    p += 8;
    m->is_echoed = m->function == 5 || m->function == 6 || m->function == 22;
    m->has_first_byte = room == 4 && m->function <= 2;
    m->has_write_count = room >= 9 && m->function == 23;
    m->has_read_quantity = m->has_first_byte || m->has_write_count;
    if (m->has_first_byte) m->first_byte = p[0];
    if (m->has_read_quantity) m->read_quantity = get16(p + 2);
    if (m->has_write_count) m->write_count = p[8];
    m->has_is_response = true;
    m->is_response = m->is_exception || (m->function == 3 ? room != 4 : m->function == 16 && room == 4);
    if (m->is_exception) {
        if (room < 1) return RAILSPEC_CUT_OFF;
        m->which_pdu = CASE(EXCEPTION_RESPONSE), m->pdu.exception_response.code = p[0], used = 1;
    } else if (m->function == 3 && room == 4) {
        modbus_tcp_read_holding_registers_t *r = &m->pdu.read_holding_registers;
        m->which_pdu = CASE(READ_HOLDING_REGISTERS), r->address = get16(p), r->quantity = get16(p + 2);
        if (r->quantity < 1 || r->quantity > 125) return RAILSPEC_INVALID;
    } else if (m->function == 3) {
        modbus_tcp_read_holding_registers_response_t *r = &m->pdu.read_holding_registers_response;
        const size_t count = room / 2;
        if (room < 1) return RAILSPEC_CUT_OFF;
        if (p[0] != room - 1 || p[0] % 2) return RAILSPEC_INVALID;
        m->which_pdu = CASE(READ_HOLDING_REGISTERS_RESPONSE), r->byte_count = p[0], r->registers_count = count;
        for (size_t i = 0; i < count; i++) r->registers[i] = get16(p + 1 + 2 * i);
        used = room;
    } else if (m->function == 16 && room == 4) {
        modbus_tcp_write_multiple_registers_response_t *r = &m->pdu.write_multiple_registers_response;
        m->which_pdu = CASE(WRITE_MULTIPLE_REGISTERS_RESPONSE), r->address = get16(p), r->quantity = get16(p + 2);
        if (r->quantity < 1 || r->quantity > 123) return RAILSPEC_INVALID;
    } else if (m->function == 16) {
        modbus_tcp_write_multiple_registers_t *r = &m->pdu.write_multiple_registers;
        size_t count;
        if (room < 5) return RAILSPEC_CUT_OFF;
        m->which_pdu = CASE(WRITE_MULTIPLE_REGISTERS), r->address = get16(p), r->byte_count = p[4];
        count = r->quantity = get16(p + 2);
        if (count < 1 || count > 123 || p[4] != 2 * count) return RAILSPEC_INVALID;
        if ((used = 5 + 2 * count) > room) return RAILSPEC_CUT_OFF;
        for (size_t i = 0; i < count; i++) r->registers[i] = get16(p + 5 + 2 * i);
    } else {
        m->which_pdu = CASE(BYTES), m->pdu.bytes.data = p, m->pdu.bytes.size = used = room;
    }
    m->pdu_rest.data = p + used, m->pdu_rest.size = room - used;
    return (ptrdiff_t)(8 + room);
}

ptrdiff_t hand_build(const modbus_tcp_t *m, uint8_t *p, size_t size)
{
    const size_t rest = m->pdu_rest.size;
    size_t used = 4, count;
    if (m->protocol_id) return RAILSPEC_INVALID;
    if (m->function > 127) return RAILSPEC_OUT_OF_RANGE;
    if (m->is_exception != (m->which_pdu == CASE(EXCEPTION_RESPONSE))) return RAILSPEC_MISMATCH;
    switch (m->which_pdu) {
    case CASE(EXCEPTION_RESPONSE):
        if (size < 9 + rest) return RAILSPEC_NO_ROOM;
        p[8] = m->pdu.exception_response.code, used = 1;
        break;
    case CASE(READ_HOLDING_REGISTERS): {
        const modbus_tcp_read_holding_registers_t *r = &m->pdu.read_holding_registers;
        if (size < 12) return RAILSPEC_NO_ROOM;
        if (m->function != 3 || rest) return RAILSPEC_MISMATCH;
        if (r->quantity < 1 || r->quantity > 125) return RAILSPEC_INVALID;
        put16(p + 8, r->address), put16(p + 10, r->quantity);
        break;
    }
    case CASE(READ_HOLDING_REGISTERS_RESPONSE): {
        const modbus_tcp_read_holding_registers_response_t *r = &m->pdu.read_holding_registers_response;
        if ((count = r->registers_count) > 126) return RAILSPEC_TOO_MANY;
        if (size < 8 + (used = 1 + 2 * count)) return RAILSPEC_NO_ROOM;
        if (m->function != 3 || rest) return RAILSPEC_MISMATCH;
        p[8] = (uint8_t)(2 * count);
        for (size_t i = 0; i < count; i++) put16(p + 9 + 2 * i, r->registers[i]);
        break;
    }
    case CASE(WRITE_MULTIPLE_REGISTERS_RESPONSE): {
        const modbus_tcp_write_multiple_registers_response_t *r = &m->pdu.write_multiple_registers_response;
        if (size < 12) return RAILSPEC_NO_ROOM;
        if (m->function != 16 || rest) return RAILSPEC_MISMATCH;
        if (r->quantity < 1 || r->quantity > 123) return RAILSPEC_INVALID;
        put16(p + 8, r->address), put16(p + 10, r->quantity);
        break;
    }
    case CASE(WRITE_MULTIPLE_REGISTERS): {
        const modbus_tcp_write_multiple_registers_t *r = &m->pdu.write_multiple_registers;
        if ((count = r->quantity) < 1 || count > 123) return RAILSPEC_INVALID;
        if (size < 8 + (used = 5 + 2 * count) + rest) return RAILSPEC_NO_ROOM;
        if (m->function != 16) return RAILSPEC_MISMATCH;
        put16(p + 8, r->address), put16(p + 10, r->quantity), p[12] = (uint8_t)(2 * count);
        for (size_t i = 0; i < count; i++) put16(p + 13 + 2 * i, r->registers[i]);
        break;
    }
    default:
        return RAILSPEC_MISMATCH;
    }
    if (used + rest > 252) return RAILSPEC_INVALID;
    put_left_over(p + 8 + used, rest, m->pdu_rest);
    put16(p, m->transaction_id), put16(p + 2, 0), put16(p + 4, (uint16_t)(2 + used + rest));
    p[6] = m->unit_id, p[7] = (uint8_t)(m->is_exception << 7 | m->function);
    return (ptrdiff_t)(8 + used + rest);
}
