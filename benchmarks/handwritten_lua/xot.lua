-- An XOT data packet, as one would write it by hand.
-- luacheck: read globals Proto ProtoField DissectorTable base expert
local proto = Proto("ksy_xot", "X.25 over TCP (XOT) (ksy_xot)")
local moduli = { "Modulo 8", "Modulo 128" }
local f = {
    version = ProtoField.uint16("ksy_xot.version", "Version"),
    length = ProtoField.uint16("ksy_xot.length", "Length", base.UNIT_STRING, { " bytes" }),
    packet = ProtoField.none("ksy_xot.packet", "X.25 packet"),
    q = ProtoField.bool("ksy_xot.x25_packet.q", "Q or A bit", 8, nil, 0x80),
    d = ProtoField.bool("ksy_xot.x25_packet.d", "D bit", 8, nil, 0x40),
    modulo = ProtoField.uint8("ksy_xot.x25_packet.modulo", "Modulo", base.DEC, moduli, 0x30),
    channel = ProtoField.uint16("ksy_xot.x25_packet.channel", "Logical channel", base.DEC, nil, 0x0fff),
    type_octet = ProtoField.uint8("ksy_xot.x25_packet.type_octet", "Type octet", base.HEX),
    kind = ProtoField.uint16("ksy_xot.x25_packet.kind", "Kind", base.DEC, { [0x100] = "Data" }),
    data = ProtoField.none("ksy_xot.x25_packet.body.data", "Body"),
    p_r = ProtoField.uint8("ksy_xot.data.p_r", "P(R)", base.DEC, nil, 0xe0),
    more = ProtoField.bool("ksy_xot.data.more", "M bit", 8, nil, 0x10),
    p_s = ProtoField.uint8("ksy_xot.data.p_s", "P(S)", base.DEC, nil, 0x0e),
    control = ProtoField.bool("ksy_xot.data.control", "control", 8, nil, 0x01),
    user_data = ProtoField.bytes("ksy_xot.data.user_data", "User data"),
}
proto.fields = f

local function invalid(item, text)
    item:add_expert_info(expert.group.PROTOCOL, expert.severity.WARN, text)
end

function proto.dissector(tvb, pinfo, root)
    local tree, version, size = root:add(proto, tvb()), tvb(0, 2), tvb(2, 2)
    local length, item = size:uint(), tree:add(f.version, version)
    if version:uint() ~= 0 then invalid(item, "Version must be 0") end
    item = tree:add(f.length, size)
    if length < 3 then invalid(item, "Length must be at least 3") end
    local packet, first, head, octet = tree:add(f.packet, tvb(4, length)), tvb(4, 1), tvb(4, 2), tvb(6, 1)
    packet:add(f.q, first)
    packet:add(f.d, first)
    item = packet:add(f.modulo, first)
    local modulo = first:bitfield(2, 2)
    if not moduli[modulo] then invalid(item, "Modulo must be 8 or 128") end
    packet:add(f.channel, head)
    packet:add(f.type_octet, octet)
    pinfo.cols.protocol = "XOT"
    if octet:bitfield(7, 1) == 1 or modulo == 2 then return end
    local data, user_data = packet:add(f.data, tvb(6, length - 2)), tvb(7, length - 3)
    for _, field in ipairs({ f.p_r, f.more, f.p_s, f.control }) do data:add(field, octet) end
    data:add(f.user_data, user_data)
    packet:add(f.kind, first, 0x100):set_generated()
    local summary = string.format("Data, P(S) %d, P(R) %d%s, %d bytes", octet:bitfield(4, 3), octet:bitfield(0, 3),
        octet:bitfield(3, 1) == 1 and ", more" or "", length - 3)
    local info = string.format("Channel %d: %s", head:bitfield(4, 12), summary)
    data:append_text(": " .. summary)
    packet:append_text(": " .. info)
    pinfo.cols.info = info
    DissectorTable.try_heuristics("x.25", user_data:tvb(), pinfo, root)
end
