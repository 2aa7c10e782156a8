-- A TRABB dial number, as one would write it by hand.
-- luacheck: read globals Proto ProtoField base bit expert
local proto = Proto("trabb", "TRABB, the Train Audio Backup Bus (trabb)")
local groups = { [11] = "Car PA", [12] = "Train PA", [13] = "Traction PA", [51] = "Cab" }
local f = {
    caller = ProtoField.none("trabb.caller", "Caller"),
    destination = ProtoField.none("trabb.destination", "Destination"),
    train_id_length = ProtoField.uint8("trabb.train_id_length", "Train ID length"),
    train_id = ProtoField.uint32("trabb.train_id", "Train ID"),
    device_id = ProtoField.uint16("trabb.device_id", "Device ID"),
    group = ProtoField.uint16("trabb.group", "Group", base.DEC, groups),
    is_announcement = ProtoField.bool("trabb.is_announcement", "Announcement"),
    checksum = ProtoField.uint8("trabb.checksum", "Checksum"),
}
proto.fields = f

local function number(tvb, tree, field, offset, size)
    local value = tonumber(tvb(offset, size):string())
    return value, tree:add(field, tvb(offset, size), value)
end

local function party(tvb, root, field, offset)
    local size = tonumber(tvb(offset, 1):string())
    local tree = root:add(field, tvb(offset, size + 4))
    tree:add(f.train_id_length, tvb(offset, 1), size)
    local train = number(tvb, tree, f.train_id, offset + 1, size)
    local device = number(tvb, tree, f.device_id, offset + 1 + size, 3)
    local is_caller = field == f.caller
    if size < 1 or (train == 0 and (is_caller or size > 1 or device >= 100)) or (is_caller and device < 100) then
        tree:add_expert_info(expert.group.PROTOCOL, expert.severity.WARN, "Invalid address")
    end
    local summary = (train == 0 and "all trains" or string.format("train %d", train))
        .. (device < 100 and " group " .. (groups[device] or device) or string.format(" device %d", device))
    return summary, offset + size + 4, tree:append_text(": " .. summary), device
end

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    local caller, offset = party(tvb, tree, f.caller, 0)
    local destination, last, branch, device = party(tvb, tree, f.destination, offset)
    if device < 100 then branch:add(f.group, device):set_generated() end
    branch:add(f.is_announcement, device < 50):set_generated()
    local sum = 0
    for index = 0, last - 1 do sum = bit.bxor(sum, tvb(index, 1):uint() - 48) end
    local checksum, item = number(tvb, tree, f.checksum, last, 1)
    item:append_text(checksum == sum % 10 and " [correct]" or " [incorrect]")
    pinfo.cols.protocol = "TRABB"
    pinfo.cols.src = caller
    pinfo.cols.dst = destination
    pinfo.cols.info = caller .. (device < 50 and " announces to " or " calls ") .. destination
end
