-- The FuTelG telegram LR(R), as one would write it by hand.
-- luacheck: read globals Proto ProtoField base
local proto = Proto("futelg", "FuTelG, the C-Netz radio telephone with its railway variant (futelg)")
local opcodes = { [39] = "LR(R)" }
local names = {}
names.max_power = {
    [0] = "50-125 mW", [1] = "0.5-1 W", [2] = "4-8 W", [3] = "10-20 W",
}
names.register_threshold = {
    [0] = "None", [1] = "15 dB S/N; railway -100 dBm +/-6 dB", [2] = "17 dB S/N; railway -95 dBm +/-10 dB",
    [3] = "19 dB S/N; railway -90 dBm +/-6 dB", [4] = "21 dB S/N; railway -85 dBm +/-6 dB",
    [5] = "25 dB S/N; railway -80 dBm +/-3 dB", [6] = "28 dB S/N; railway -75 dBm +/-6 dB",
    [7] = "32 dB S/N; railway -70 dBm +/-3 dB",
}
names.barring = {
    [0] = "Registration and outgoing calls allowed", [1] = "Registration only", [2] = "Outgoing calls only",
    [3] = "Barred",
}
names.queue_state = {
    [0] = "No queue", [1] = "Queue", [2] = "Queue blocked",
}
names.reduction_factor = {
    [0] = "Factor 4", [1] = "Factor 3", [2] = "Factor 2", [3] = "Factor 1",
}
names.station_kind = {
    [0] = "Test", [1] = "Normal", [2] = "Preferred", [3] = "Highest priority",
}
names.cell_size = {
    [0] = "1.5 km", [1] = "2 km", [2] = "2.5 km", [3] = "3 km", [4] = "4 km", [5] = "5 km", [6] = "6 km",
    [7] = "7 km", [8] = "8 km", [9] = "10 km", [10] = "12 km", [11] = "14 km", [12] = "16 km", [13] = "17 km",
    [14] = "23 km", [15] = "30 km",
}
names.averaging = {
    [0] = "Factor 2", [1] = "Factor 4", [2] = "Factor 8", [3] = "Factor 16", [4] = "Factor 32", [5] = "Factor 64",
}
names.threshold = {
    [0] = "26 dB S/N with level test", [1] = "25 dB S/N with level test", [2] = "24 dB S/N with level test",
    [3] = "23 dB S/N with level test", [4] = "22 dB S/N with level test", [5] = "21 dB S/N with level test",
    [6] = "20 dB S/N with level test", [7] = "26 dB S/N", [8] = "25 dB S/N", [9] = "24 dB S/N", [10] = "23 dB S/N",
    [11] = "22 dB S/N", [12] = "21 dB S/N", [13] = "20 dB S/N", [14] = "19 dB S/N", [15] = "18 dB S/N",
}
local f = {
    reserved = ProtoField.uint8("futelg.reserved", "reserved", base.DEC, nil, 0xC0),
    opcode = ProtoField.uint8("futelg.opcode", "Opcode", base.DEC, opcodes, 0x3F),
    from_phone = ProtoField.bool("futelg.from_phone", "From phone"),
    idle_call = ProtoField.none("futelg.body.idle_call", "Body"),
    max_power = ProtoField.uint8("futelg.max_power", "Maximum power", base.DEC, names.max_power, 0xC0),
    reduced_accuracy = ProtoField.bool("futelg.reduced_accuracy", "Reduced accuracy", 8, nil, 0x20),
    time_slot = ProtoField.uint8("futelg.time_slot", "Time slot", base.DEC, nil, 0x1F),
    register_threshold = ProtoField.uint8("futelg.register_threshold", "Registration threshold",
        base.DEC, names.register_threshold, 0xE0),
    authentication = ProtoField.bool("futelg.authentication", "Authentication", 8, nil, 0x10),
    barring = ProtoField.uint8("futelg.barring", "Barring", base.DEC, names.barring, 0x0C),
    queue_state = ProtoField.uint8("futelg.queue_state", "Queue state", base.DEC, names.queue_state, 0x03),
    reserved1 = ProtoField.uint8("futelg.reserved1", "reserved1", base.DEC, nil, 0xF8),
    rail_station = ProtoField.bool("futelg.rail_station", "Railway station", 8, nil, 0x04),
    reduction_factor = ProtoField.uint8("futelg.reduction_factor", "Reduction factor",
        base.DEC, names.reduction_factor, 0x03),
    cell_country = ProtoField.uint8("futelg.cell_country", "Cell country", base.DEC, nil, 0xE0),
    cell_exchange = ProtoField.uint8("futelg.cell_exchange", "Cell exchange", base.DEC, nil, 0x1F),
    cell_number = ProtoField.uint8("futelg.cell_number", "Cell number", base.DEC, nil, 0xFF),
    station_kind = ProtoField.uint8("futelg.station_kind", "Station kind", base.DEC, names.station_kind, 0xC0),
    neighbour_priority = ProtoField.bool("futelg.neighbour_priority", "Neighbour priority", 8, nil, 0x20),
    select_by_level = ProtoField.bool("futelg.select_by_level", "Select by level", 8, nil, 0x10),
    cell_size = ProtoField.uint8("futelg.cell_size", "Cell size", base.DEC, names.cell_size, 0x0F),
    release_averaging = ProtoField.uint8("futelg.release_averaging", "Release averaging",
        base.DEC, names.averaging, 0xF0),
    handover_averaging = ProtoField.uint8("futelg.handover_averaging", "Handover averaging",
        base.DEC, names.averaging, 0x0F),
    handover_threshold = ProtoField.uint8("futelg.handover_threshold", "Handover threshold",
        base.DEC, names.threshold, 0xF0),
    release_threshold = ProtoField.uint8("futelg.release_threshold", "Release threshold",
        base.DEC, names.threshold, 0x0F),
}
proto.fields = f

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    local opcode = tvb(0, 1):bitfield(2, 6)
    local info = opcodes[opcode] or tostring(opcode)
    tree:add(f.reserved, tvb(0, 1))
    tree:add(f.opcode, tvb(0, 1))
    tree:add(f.from_phone, tvb(0, 1), opcode < 32):set_generated()
    if opcode == 39 then
        local body = tree:add(f.idle_call, tvb(1, 8))
        body:add(f.max_power, tvb(1, 1))
        body:add(f.reduced_accuracy, tvb(1, 1))
        body:add(f.time_slot, tvb(1, 1))
        body:add(f.register_threshold, tvb(2, 1))
        body:add(f.authentication, tvb(2, 1))
        body:add(f.barring, tvb(2, 1))
        body:add(f.queue_state, tvb(2, 1))
        body:add(f.reserved1, tvb(3, 1))
        body:add(f.rail_station, tvb(3, 1))
        body:add(f.reduction_factor, tvb(3, 1))
        body:add(f.cell_country, tvb(4, 1))
        body:add(f.cell_exchange, tvb(4, 1))
        body:add(f.cell_number, tvb(5, 1))
        body:add(f.station_kind, tvb(6, 1))
        body:add(f.neighbour_priority, tvb(6, 1))
        body:add(f.select_by_level, tvb(6, 1))
        body:add(f.cell_size, tvb(6, 1))
        body:add(f.release_averaging, tvb(7, 1))
        body:add(f.handover_averaging, tvb(7, 1))
        body:add(f.handover_threshold, tvb(8, 1))
        body:add(f.release_threshold, tvb(8, 1))
        local cell = string.format("%d-%d-%d", tvb(4, 1):bitfield(0, 3), tvb(4, 1):bitfield(3, 5), tvb(5, 1):uint())
        local summary = string.format("cell %s, time slot %d%s", cell, tvb(1, 1):bitfield(3, 5),
            tvb(3, 1):bitfield(5, 1) == 1 and ", railway station" or "")
        body:append_text(": " .. summary)
        info = info .. " " .. summary
        pinfo.cols.src = "Cell " .. cell
        pinfo.cols.dst = "All phones"
    end
    pinfo.cols.protocol = "FUTELG"
    pinfo.cols.info = info
end
