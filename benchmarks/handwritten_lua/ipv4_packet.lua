-- IPv4 and UDP with the fields of Kaitai's specs, as one would write them by hand.
-- luacheck: read globals Proto ProtoField base
local proto = Proto("ksy_ipv4_packet", "IPv4 network packet (ksy_ipv4_packet)")
local f = {
    b1 = ProtoField.uint8("ksy_ipv4_packet.b1", "b1"),
    b2 = ProtoField.uint8("ksy_ipv4_packet.b2", "b2"),
    total_length = ProtoField.uint16("ksy_ipv4_packet.total_length", "total_length"),
    identification = ProtoField.uint16("ksy_ipv4_packet.identification", "identification"),
    b67 = ProtoField.uint16("ksy_ipv4_packet.b67", "b67"),
    ttl = ProtoField.uint8("ksy_ipv4_packet.ttl", "ttl"),
    protocol = ProtoField.uint8("ksy_ipv4_packet.protocol", "protocol"),
    header_checksum = ProtoField.uint16("ksy_ipv4_packet.header_checksum", "header_checksum"),
    source = ProtoField.bytes("ksy_ipv4_packet.src_ip_addr", "src_ip_addr"),
    destination = ProtoField.bytes("ksy_ipv4_packet.dst_ip_addr", "dst_ip_addr"),
    options = ProtoField.none("ksy_ipv4_packet.options", "options"),
    body = ProtoField.none("ksy_ipv4_packet.body", "body"),
    version = ProtoField.uint8("ksy_ipv4_packet.version", "version", base.DEC, nil, 0xF0),
    ihl = ProtoField.uint8("ksy_ipv4_packet.ihl", "ihl", base.DEC, nil, 0x0F),
    ihl_bytes = ProtoField.uint8("ksy_ipv4_packet.ihl_bytes", "ihl_bytes"),
    named = ProtoField.uint8("ksy_ipv4_packet.protocol_body.protocol", "protocol", base.DEC, { [17] = "udp" }),
    udp = ProtoField.none("ksy_ipv4_packet.protocol_body.body.udp_datagram", "body: udp_datagram"),
    src_port = ProtoField.uint16("ksy_ipv4_packet.udp_datagram.src_port", "src_port"),
    dst_port = ProtoField.uint16("ksy_ipv4_packet.udp_datagram.dst_port", "dst_port"),
    length = ProtoField.uint16("ksy_ipv4_packet.udp_datagram.length", "length"),
    checksum = ProtoField.uint16("ksy_ipv4_packet.udp_datagram.checksum", "checksum"),
    data = ProtoField.bytes("ksy_ipv4_packet.udp_datagram.body", "body"),
}
proto.fields = f

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    local header, total, protocol = tvb(0, 1):bitfield(4, 4) * 4, tvb(2, 2):uint(), tvb(9, 1):uint()
    tree:add(f.b1, tvb(0, 1))
    tree:add(f.version, tvb(0, 1))
    tree:add(f.ihl, tvb(0, 1))
    tree:add(f.ihl_bytes, tvb(0, 1), header):set_generated()
    tree:add(f.b2, tvb(1, 1))
    tree:add(f.total_length, tvb(2, 2))
    tree:add(f.identification, tvb(4, 2))
    tree:add(f.b67, tvb(6, 2))
    tree:add(f.ttl, tvb(8, 1))
    tree:add(f.protocol, tvb(9, 1))
    tree:add(f.header_checksum, tvb(10, 2))
    tree:add(f.source, tvb(12, 4))
    tree:add(f.destination, tvb(16, 4))
    tree:add(f.options, tvb(20, header - 20))
    local body = tree:add(f.body, tvb(header, total - header))
    body:add(f.named, protocol):set_generated()
    if protocol == 17 then
        local length = tvb(header + 4, 2):uint()
        local udp = body:add(f.udp, tvb(header, length))
        udp:add(f.src_port, tvb(header, 2))
        udp:add(f.dst_port, tvb(header + 2, 2))
        udp:add(f.length, tvb(header + 4, 2))
        udp:add(f.checksum, tvb(header + 6, 2))
        udp:add(f.data, tvb(header + 8, length - 8))
    end
    pinfo.cols.protocol = "IPV4_PACKET"
    pinfo.cols.info = string.format("b1=%d b2=%d total_length=%d identification=%d",
        tvb(0, 1):uint(), tvb(1, 1):uint(), total, tvb(4, 2):uint())
end
