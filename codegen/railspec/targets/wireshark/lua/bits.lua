-- A bit field at a fixed place in up to four bytes. `new_bytes` is how many of them it is the first to read.
local function define_bit_field(name, label, ftype, field)
    define_field(name, label, ftype, field)
    local mask, low = field.mask, 1
    while floor(mask / low) % 2 == 0 do low = low * 2 end
    field.size = floor((ftype == "BOOLEAN" and field.display or field.width) / 8)
    field.low, field.span = low, floor(mask / low) + 1
    field.new_bytes = field.new_bytes or 0
    if ftype == "BOOLEAN" then field.truth = true end
    return field
end

local function bit_field(stream, tree, field, same_bytes)
    local size, little, low, ending = field.size, field.little, field.low, stream.pos + field.new_bytes
    if ending > stream.limit then run_out(stream, tree, field, field.new_bytes) end
    stream.pos = ending
    local word, second = byte(stream.data, ending - size + 1, ending)
    if size == 2 then
        word = little and second * 256 + word or word * 256 + second
    elseif size > 2 then
        word = unsigned(stream.data, ending - size, size, little)
    end
    local value = (word - word % low) / low % field.span
    if not same_bytes then last_range = output.range(stream.tvb, ending - size, size) end
    local item = (little and output.add_le or output.add)(tree, field.id, last_range)
    if field.note then output.append(item, field.note(value)) end
    if field.truth then return value ~= 0, item end
    return value, item
end

local TRUTHS = { [0] = "False", [1] = "True" }

local BINARY = setmetatable({}, {
    __index = function(known, character)
        local pattern = ""
        for power = 0, 7 do pattern = (floor(byte(character) / 2 ^ power) % 2 == 1 and "1" or "0") .. pattern end
        known[character] = pattern
        return pattern
    end,
})

-- Any other bit field. `count` is how many bits of the last byte are unread, where the spec fixes that;
-- otherwise they are in `stream.spare`, as a string of 0 and 1, as long as the stream is at `spare_at`.
local function loose_bits(stream, tree, field, width, little, parse, count)
    local spare = stream.spare_at == stream.pos and stream.spare or ""
    if count then
        spare = count == 0 and "" or BINARY[stream.data:sub(stream.pos, stream.pos)]
        spare = little and spare:sub(1, count) or spare:sub(9 - count)
    end
    local at = take(stream, tree, field, math.max(0, math.ceil((width - #spare) / 8)))
    local fresh = stream.data:sub(at + 1, stream.pos)
    local before = ("."):rep(-#spare % 8)
    local own, after, pattern
    if little then
        local all = fresh:reverse():gsub(".", BINARY) .. spare
        own, after = all:sub(-width), all:sub(1, -width - 1)
        pattern = ("."):rep(#after) .. own .. before
    else
        local all = spare .. fresh:gsub(".", BINARY)
        own, after = all:sub(1, width), all:sub(width + 1)
        pattern = before .. own .. ("."):rep(#after)
    end
    if not count then stream.spare, stream.spare_at = after, after ~= "" and stream.pos or nil end
    at = spare == "" and at or at - 1
    local value, item = put(stream, tree, field, at, stream.pos - at, parse(own, 2))
    if width > 64 then return value, item end
    output.prepend(item, pattern:gsub("....", "%0 ") .. "= ")
    return value, item
end

-- Where the stream stands among bit fields that have no fixed place.
local function bit_position(stream)
    return 8 * stream.pos - (stream.spare_at == stream.pos and #stream.spare or 0)
end

local function is_set(source)
    return source:find("1") ~= nil
end

-- A size too large for a number is too large for any message.
local function bit_after(stream, size)
    if type(size) ~= "number" then size = size < 0 and -1 or 2 ^ 48 end
    return bit_position(stream) + size
end

local SKIPPED_BITS = define_field("left_over.bits", "Skipped bits", "UINT32")

local function skip_bits(stream, tree, name, last_bit, little)
    local count = last_bit - bit_position(stream)
    if count < 0 then stop(INVALID, name .. " takes " .. count_of(-count, "bit") .. " more than its size", tree) end
    if count > 0 then loose_bits(stream, tree, SKIPPED_BITS, count, little, string.len) end
end
