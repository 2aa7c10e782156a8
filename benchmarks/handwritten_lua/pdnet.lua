-- A PDnet input area with a user telegram, as one would write it by hand.
-- luacheck: read globals Proto ProtoField base
local proto = Proto("pdnet", "PDnet train bus (pdnet)")
local truths, sides = { [0] = "False", "True" }, { [0] = "Side 2", "Side 1" }
local f = {
    area = ProtoField.uint16("pdnet.area", "Area", base.HEX, { [0x100] = "Input area", [0x200] = "Output area" }),
    input_area = ProtoField.none("pdnet.image.input_area", "Image"),
    tx_sync_e = ProtoField.uint8("pdnet.tx_sync_e", "TxSyncE"),
    rx_sync_e = ProtoField.uint8("pdnet.rx_sync_e", "RxSyncE"),
    master_alive = ProtoField.uint8("pdnet.master_alive", "Master alive"),
    station_count = ProtoField.uint8("pdnet.station_count", "Station count"),
    diagnosis = ProtoField.uint8("pdnet.diagnosis", "Diagnosis flags"),
    reserved1 = ProtoField.uint8("pdnet.reserved1", "reserved1", base.DEC, nil, 0xC0),
    terminated_side2 = ProtoField.uint8("pdnet.terminated_side2", "Side 2 terminated", base.DEC, truths, 0x20),
    terminated_side1 = ProtoField.uint8("pdnet.terminated_side1", "Side 1 terminated", base.DEC, truths, 0x10),
    is_master = ProtoField.uint8("pdnet.is_master", "Master", base.DEC, truths, 0x08),
    named = ProtoField.uint8("pdnet.named", "Named", base.DEC, truths, 0x04),
    awaiting_naming = ProtoField.uint8("pdnet.awaiting_naming", "Awaiting naming", base.DEC, truths, 0x02),
    direction = ProtoField.uint8("pdnet.direction", "Direction", base.DEC, sides, 0x01),
    own_address = ProtoField.uint8("pdnet.own_address", "Own address"),
    reserved2 = ProtoField.uint8("pdnet.reserved2", "reserved2", base.DEC, nil, 0xFC),
    master_recent = ProtoField.uint8("pdnet.master_recent", "Master heard within 5 s", base.DEC, truths, 0x02),
    master_connected = ProtoField.uint8("pdnet.master_connected", "Master connected", base.DEC, truths, 0x01),
    station = ProtoField.uint8("pdnet.station", "Station"),
    reserved3 = ProtoField.uint8("pdnet.reserved3", "reserved3"),
    length = ProtoField.uint8("pdnet.length", "Length", base.UNIT_STRING, { " bytes" }),
    reserved4 = ProtoField.uint8("pdnet.reserved4", "reserved4"),
    telegram_type = ProtoField.uint8("pdnet.telegram_type", "Telegram type", base.DEC, { [199] = "Renaming" }),
    user_telegram = ProtoField.none("pdnet.telegram.user_telegram", "Telegram"),
    user_data = ProtoField.bytes("pdnet.user_data", "User data"),
    left_over = ProtoField.bytes("pdnet.left_over", "Left-over bytes"),
}
proto.fields = f

function proto.dissector(tvb, pinfo, root)
    local tree = root:add(proto, tvb())
    tree:add(f.area, tvb(0, 2))
    pinfo.cols.protocol = "PDNET"
    if tvb(0, 2):uint() ~= 0x100 then return end
    local image = tree:add(f.input_area, tvb(2, 128))
    image:add(f.tx_sync_e, tvb(2, 1))
    image:add(f.rx_sync_e, tvb(3, 1))
    image:add(f.master_alive, tvb(4, 1))
    image:add(f.station_count, tvb(5, 1))
    image:add(f.diagnosis, tvb(6, 1))
    image:add(f.reserved1, tvb(7, 1))
    image:add(f.terminated_side2, tvb(7, 1))
    image:add(f.terminated_side1, tvb(7, 1))
    image:add(f.is_master, tvb(7, 1))
    image:add(f.named, tvb(7, 1))
    image:add(f.awaiting_naming, tvb(7, 1))
    image:add(f.direction, tvb(7, 1))
    image:add(f.own_address, tvb(8, 1))
    image:add(f.reserved2, tvb(9, 1))
    image:add(f.master_recent, tvb(9, 1))
    image:add(f.master_connected, tvb(9, 1))
    image:add(f.station, tvb(10, 1))
    image:add(f.reserved3, tvb(11, 1))
    image:add(f.length, tvb(12, 1))
    image:add(f.reserved4, tvb(13, 1))
    local station, length = tvb(10, 1):uint(), tvb(12, 1):uint()
    local info = "Input area, empty"
    if length > 0 then
        local telegram_type = tvb(14, 1):uint()
        image:add(f.telegram_type, tvb(14, 1))
        if telegram_type >= 11 and telegram_type <= 198 then
            local data = tvb(15, length - 1)
            local summary = "User telegram " .. data:bytes():tohex(true)
            image:add(f.user_telegram, data):append_text(": " .. summary):add(f.user_data, data)
            info = string.format("From station %d, type %d: %s", station, telegram_type, summary)
        end
    end
    if length < 116 then image:add(f.left_over, tvb(14 + length, 116 - length)) end
    image:append_text(": " .. info)
    pinfo.cols.src = "Station " .. station
    pinfo.cols.dst = "PLC"
    pinfo.cols.info = info
end
