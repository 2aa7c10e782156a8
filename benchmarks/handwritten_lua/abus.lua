-- Abus movement authorities and position reports, as one would write them by hand.
-- luacheck: read globals Proto ProtoField base NSTime
local proto = Proto("abus", "Abus, the WinterTrain RS-485 bus (abus)")
local modes = { "SR", "SH", "FS", "ATO", "N", [7] = "Emergency stop" }
local kinds = { [0x003] = "Movement authority", [0x103] = "Position report" }
local directions = { "Down", "Up", "Standstill" }
local f = {
    destination = ProtoField.uint8("abus.destination", "Destination"),
    sender = ProtoField.uint8("abus.sender", "Sender"),
    package_type = ProtoField.uint8("abus.package_type", "Package type"),
    authority = ProtoField.none("abus.payload.movement_authority", "Payload"),
    report = ProtoField.none("abus.payload.position_report", "Payload"),
    reserved = ProtoField.uint8("abus.reserved", "reserved", base.DEC, nil, 0xFE),
    valid = ProtoField.bool("abus.valid", "Valid", 8, nil, 0x01),
    train_id = ProtoField.uint8("abus.train_id", "Train ID"),
    balise = ProtoField.bytes("abus.balise", "Balise"),
    distance = ProtoField.int16("abus.distance", "Distance"),
    speed = ProtoField.uint8("abus.speed", "Speed"),
    ma_received = ProtoField.bool("abus.ma_received", "MA received", 8, nil, 0x80),
    polarity = ProtoField.uint8("abus.polarity", "Track polarity", base.DEC, nil, 0x60),
    direction = ProtoField.uint8("abus.direction", "Driving direction", base.DEC, directions, 0x18),
    mode_bits = ProtoField.uint8("abus.mode", "Mode", base.DEC, modes, 0x07),
    mode = ProtoField.uint8("abus.mode", "Mode", base.DEC, modes),
    remote_mode = ProtoField.uint8("abus.remote_mode", "Remote mode"),
    left_over = ProtoField.bytes("abus.left_over", "Left-over bytes"),
    is_request = ProtoField.bool("abus.is_request", "Request"),
    slave = ProtoField.uint8("abus.slave", "Slave"),
    kind = ProtoField.uint16("abus.kind", "Kind", base.DEC, kinds),
    response_to = ProtoField.framenum("abus.response_to", "Response to"),
    response_time = ProtoField.relative_time("abus.response_time", "Response time"),
}
proto.fields = f

local latest, requests = {}, {}

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    local destination, sender, package_type = tvb(0, 1):uint(), tvb(1, 1):uint(), tvb(2, 1):uint()
    local is_request = sender == 255
    local slave = is_request and destination or sender
    local kind = (slave == 70 and 0x200 or 0) + (is_request and 0 or 0x100) + package_type
    tree:add(f.destination, tvb(0, 1))
    tree:add(f.sender, tvb(1, 1))
    tree:add(f.is_request, tvb(1, 1), is_request):set_generated()
    tree:add(f.slave, tvb(0, 2), slave):set_generated()
    tree:add(f.package_type, tvb(2, 1))
    tree:add(f.kind, tvb(0, 3), kind):set_generated()
    local info = ""
    if kind == 0x003 then
        local payload = tree:add(f.authority, tvb(3, 17))
        payload:add(f.train_id, tvb(3, 1))
        payload:add(f.mode, tvb(4, 1))
        payload:add(f.balise, tvb(5, 5))
        payload:add_le(f.distance, tvb(10, 2))
        payload:add(f.speed, tvb(12, 1))
        payload:add(f.left_over, tvb(13, 7))
        info = string.format("Movement authority, train %d, %s, distance %d from %s, speed %d", tvb(3, 1):uint(),
            modes[tvb(4, 1):uint()] or "?", tvb(10, 2):le_int(), tvb(5, 5):bytes():tohex(true), tvb(12, 1):uint())
        payload:append_text(": " .. info)
    elseif kind == 0x103 then
        local payload = tree:add(f.report, tvb(3, 17))
        payload:add(f.reserved, tvb(3, 1))
        payload:add(f.valid, tvb(3, 1))
        payload:add(f.train_id, tvb(4, 1))
        payload:add(f.balise, tvb(5, 5))
        payload:add_le(f.distance, tvb(10, 2))
        payload:add(f.speed, tvb(12, 1))
        payload:add(f.ma_received, tvb(13, 1))
        payload:add(f.polarity, tvb(13, 1))
        payload:add(f.direction, tvb(13, 1))
        payload:add(f.mode_bits, tvb(13, 1))
        payload:add(f.remote_mode, tvb(14, 1))
        payload:add(f.left_over, tvb(15, 5))
        info = string.format("Position report, train %d, %s, distance %d from %s, speed %d", tvb(4, 1):uint(),
            modes[tvb(13, 1):bitfield(5, 3)] or "?", tvb(10, 2):le_int(), tvb(5, 5):bytes():tohex(true),
            tvb(12, 1):uint())
        payload:append_text(": " .. info)
    end

    local key = slave * 256 + package_type
    if not pinfo.visited then
        if is_request then
            latest[key] = { frame = pinfo.number, time = pinfo.rel_ts }
        else
            requests[pinfo.number] = latest[key]
        end
    end
    local request = requests[pinfo.number]
    if request then
        local delay = pinfo.rel_ts - request.time
        tree:add(f.response_to, request.frame):set_generated()
        tree:add(f.response_time, NSTime.new(math.floor(delay), math.floor(delay % 1 * 1e9 + 0.5))):set_generated()
    end

    pinfo.cols.protocol = "ABUS"
    pinfo.cols.src = tostring(sender)
    pinfo.cols.dst = tostring(destination)
    pinfo.cols.info = string.format("%d -> %d type %d: %s", sender, destination, package_type, info)
end
