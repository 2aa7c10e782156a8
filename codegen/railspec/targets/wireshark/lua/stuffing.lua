-- Each `undo_` function gives the plain bytes, or else nil and what is wrong.
local function undone(frame, field, undo, argument)
    local data, fault = undo(content_of(frame), argument)
    if not data then stop(INVALID, field.label .. " " .. fault) end
    return new_stream(data, field.label, frame)
end

local function undo_slip(data)
    if (data .. "."):find("\xDB[^\xDC\xDD]") then return nil, "has an escape that is not followed by 0xdc or 0xdd" end
    return (data:gsub("\xDB.", { ["\xDB\xDC"] = "\xC0", ["\xDB\xDD"] = "\xDB" }))
end

local function undo_hdlc(data)
    local is_cut = false
    data = data:gsub("\x7D(.?)", function(escaped)
        is_cut = escaped == ""
        return not is_cut and char(bxor(byte(escaped), 0x20))
    end)
    if is_cut then return nil, "ends with an escape" end
    return data
end

local function undo_cobs(data)
    if data:find("\0", 1, true) then return nil, "has a zero" end
    local blocks, pos = {}, 0
    while pos < #data do
        local size = byte(data, pos + 1)
        if pos + size > #data then return nil, "has a block that goes past its end" end
        blocks[#blocks + 1] = data:sub(pos + 2, pos + size) .. (size < 255 and pos + size < #data and "\0" or "")
        pos = pos + size
    end
    return concat(blocks)
end

local function undo_nibbles(data)
    for index = 1, #data do
        local code = byte(data, index)
        if floor(code / 16) + code % 16 ~= 15 then
            return nil, format("has 0x%02x, which is not a nibble and its complement", code)
        end
    end
    if #data % 2 == 1 then return nil, "has an odd number of nibbles" end
    return (data:gsub("(.)(.)", function(high, low) return char(band(byte(high), 0xF0) + floor(byte(low) / 16)) end))
end

local function undo_trim_zeros(data, size)
    if size > MAX_INFLATED then stop(OVER_LIMIT, "trimmed zeros may stand for " .. MAX_INFLATED .. " bytes") end
    return size > #data and data .. ("\0"):rep(size - #data) or data
end
