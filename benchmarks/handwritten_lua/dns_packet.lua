-- DNS questions and address records with the fields of Kaitai's spec, as one would write them by hand.
-- luacheck: read globals Proto ProtoField base
local proto = Proto("ksy_dns_packet", "DNS (Domain Name Service) packet (ksy_dns_packet)")
local types, classes = { [1] = "a", [5] = "cname" }, { [1] = "in_class" }
local f = {
    id = ProtoField.uint16("ksy_dns_packet.transaction_id", "transaction_id"),
    flags = ProtoField.none("ksy_dns_packet.flags", "flags"),
    flag = ProtoField.uint16("ksy_dns_packet.packet_flags.flag", "flag"),
    qr = ProtoField.uint16("ksy_dns_packet.packet_flags.qr", "qr", base.DEC, nil, 0x8000),
    opcode = ProtoField.uint16("ksy_dns_packet.packet_flags.opcode", "opcode", base.DEC, nil, 0x7800),
    aa = ProtoField.uint16("ksy_dns_packet.packet_flags.aa", "aa", base.DEC, nil, 0x0400),
    tc = ProtoField.uint16("ksy_dns_packet.packet_flags.tc", "tc", base.DEC, nil, 0x0200),
    rd = ProtoField.uint16("ksy_dns_packet.packet_flags.rd", "rd", base.DEC, nil, 0x0100),
    ra = ProtoField.uint16("ksy_dns_packet.packet_flags.ra", "ra", base.DEC, nil, 0x0080),
    z = ProtoField.uint16("ksy_dns_packet.packet_flags.z", "z", base.DEC, nil, 0x0040),
    ad = ProtoField.uint16("ksy_dns_packet.packet_flags.ad", "ad", base.DEC, nil, 0x0020),
    cd = ProtoField.uint16("ksy_dns_packet.packet_flags.cd", "cd", base.DEC, nil, 0x0010),
    rcode = ProtoField.uint16("ksy_dns_packet.packet_flags.rcode", "rcode", base.DEC, nil, 0x000F),
    is_opcode_valid = ProtoField.bool("ksy_dns_packet.packet_flags.is_opcode_valid", "is_opcode_valid"),
    qdcount = ProtoField.uint16("ksy_dns_packet.qdcount", "qdcount"),
    ancount = ProtoField.uint16("ksy_dns_packet.ancount", "ancount"),
    nscount = ProtoField.uint16("ksy_dns_packet.nscount", "nscount"),
    arcount = ProtoField.uint16("ksy_dns_packet.arcount", "arcount"),
    query = ProtoField.none("ksy_dns_packet.queries", "queries"),
    query_name = ProtoField.none("ksy_dns_packet.query.name", "name"),
    query_type = ProtoField.uint16("ksy_dns_packet.query.type", "type", base.DEC, types),
    query_class = ProtoField.uint16("ksy_dns_packet.query.query_class", "query_class", base.DEC, classes),
    answer = ProtoField.none("ksy_dns_packet.answers", "answers"),
    answer_name = ProtoField.none("ksy_dns_packet.answer.name", "name"),
    answer_type = ProtoField.uint16("ksy_dns_packet.answer.type", "type", base.DEC, types),
    answer_class = ProtoField.uint16("ksy_dns_packet.answer.answer_class", "answer_class", base.DEC, classes),
    ttl = ProtoField.int32("ksy_dns_packet.answer.ttl", "ttl"),
    rdlength = ProtoField.uint16("ksy_dns_packet.answer.rdlength", "rdlength"),
    address = ProtoField.none("ksy_dns_packet.answer.payload.address", "payload: address"),
    ip = ProtoField.bytes("ksy_dns_packet.address.ip", "ip"),
    label = ProtoField.none("ksy_dns_packet.domain_name.name", "name"),
    length = ProtoField.uint8("ksy_dns_packet.label.length", "length"),
    text = ProtoField.string("ksy_dns_packet.label.name", "name"),
    is_pointer = ProtoField.bool("ksy_dns_packet.label.is_pointer", "is_pointer"),
    pointer = ProtoField.none("ksy_dns_packet.label.pointer", "pointer"),
    value = ProtoField.uint8("ksy_dns_packet.pointer_struct.value", "value"),
    contents = ProtoField.none("ksy_dns_packet.pointer_struct.contents", "contents"),
}
proto.fields = f

local function name(tvb, parent, field, start, depth)
    local tree, offset = parent:add(field, tvb(start)), start
    repeat
        local length = tvb(offset, 1):uint()
        local size = length >= 192 and 2 or length + 1
        local label = tree:add(f.label, tvb(offset, size))
        label:add(f.length, tvb(offset, 1))
        label:add(f.is_pointer, tvb(offset, 1), length >= 192):set_generated()
        if length < 192 then
            label:add(f.text, tvb(offset + 1, length))
        elseif depth < 100 then
            local pointer = label:add(f.pointer, tvb(offset + 1, 1))
            pointer:add(f.value, tvb(offset + 1, 1))
            name(tvb, pointer, f.contents, tvb(offset, 2):uint() - 0xC000, depth + 1)
        end
        offset = offset + size
    until length == 0 or length >= 192
    tree:set_len(offset - start)
    return offset
end

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    tree:add(f.id, tvb(0, 2))
    local flags = tree:add(f.flags, tvb(2, 2))
    for _, field in ipairs({ f.flag, f.qr, f.opcode, f.aa, f.tc, f.rd, f.ra, f.z, f.ad, f.cd, f.rcode }) do
        flags:add(field, tvb(2, 2))
    end
    flags:add(f.is_opcode_valid, tvb(2, 2), tvb(2, 2):bitfield(1, 4) <= 2):set_generated()
    tree:add(f.qdcount, tvb(4, 2))
    tree:add(f.ancount, tvb(6, 2))
    tree:add(f.nscount, tvb(8, 2))
    tree:add(f.arcount, tvb(10, 2))
    local queries, answers, offset = tvb(4, 2):uint(), tvb(6, 2):uint(), 12
    for _ = 1, queries do
        local query = tree:add(f.query, tvb(offset))
        local after = name(tvb, query, f.query_name, offset, 0)
        query:add(f.query_type, tvb(after, 2))
        query:add(f.query_class, tvb(after + 2, 2))
        query:set_len(after + 4 - offset)
        offset = after + 4
    end
    for _ = 1, answers do
        local answer = tree:add(f.answer, tvb(offset))
        local after = name(tvb, answer, f.answer_name, offset, 0)
        local size = tvb(after + 8, 2):uint()
        answer:add(f.answer_type, tvb(after, 2))
        answer:add(f.answer_class, tvb(after + 2, 2))
        answer:add(f.ttl, tvb(after + 4, 4))
        answer:add(f.rdlength, tvb(after + 8, 2))
        if tvb(after, 2):uint() == 1 then answer:add(f.address, tvb(after + 10, size)):add(f.ip, tvb(after + 10, 4)) end
        answer:set_len(after + 10 + size - offset)
        offset = after + 10 + size
    end
    pinfo.cols.protocol = "DNS_PACKET"
    pinfo.cols.info = string.format("transaction_id=%d flag=%d qdcount=%d ancount=%d",
        tvb(0, 2):uint(), tvb(2, 2):uint(), queries, answers)
end
