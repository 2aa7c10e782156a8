-- Collecting garbage is most of what a Lua dissector costs, so each message takes over the last one's streams.
local streams = {}

-- A stream is the part of `data` from `start` to `limit`; `tvb` holds the same bytes as `data`.
local function open_stream(data, tvb, start, limit)
    opened = opened + 1
    local stream = streams[opened]
    if not stream then
        stream = {}
        if opened <= 16 then streams[opened] = stream end
    end
    stream.data, stream.tvb, stream.start, stream.pos, stream.limit = data, tvb, start, start, limit
    stream.spare_at, stream.reach, stream.cut = false, 0, false
    return stream
end

-- A reader takes a stream, a tree and a field. It gives the value, and the item that it has added.
local function cut_off(tree, field, detail, stream, size)
    error({ kind = TRUNCATED, detail = field.label .. " " .. detail, tree = tree, stream = stream, size = size })
end

local function shortfall(stream, size)
    return "needs " .. count_of(size, "byte") .. ", but the data ends after " .. digits(stream.limit - stream.pos)
end

local function run_out(stream, tree, field, size)
    if size < 0 then stop(INVALID, field.label .. " has the size " .. digits(size), tree) end
    cut_off(tree, field, shortfall(stream, size), stream, size)
end

local function take(stream, tree, field, size)
    local at = stream.pos
    if size > stream.limit - at then run_out(stream, tree, field, size) end
    stream.pos = at + size
    return at
end

-- For a size that the data gives. Even none drops the bits that are left of a byte.
local function take_bytes(stream, tree, field, size)
    local at = stream.pos
    if size > stream.limit - at or size < 0 then run_out(stream, tree, field, size) end
    stream.pos, stream.spare_at = at + size, false
    return at
end

local function remaining(stream)
    return stream.limit - stream.pos
end

local function position(stream)
    return stream.pos - stream.start
end

local function size_of(stream)
    return stream.limit - stream.start
end

local function at_end(stream)
    return stream.pos >= stream.limit and stream.spare_at ~= stream.pos
end

-- Making a range costs more than adding an item, so neighbours in the same bytes share the last one.
local last_range -- luacheck: ignore 231

-- For an item that shares `last_range`.
local SAME_BYTES = true

-- The range of the last branch, which what it starts with may share.
local branch_stream, branch_at, branch_size, branch_range -- luacheck: ignore 231

local function open_branch(stream, tree, id, at, size)
    branch_stream, branch_at, branch_size, branch_range = stream, at, size, output.range(stream.tvb, at, size)
    return output.add(tree, id, branch_range)
end

local function put_converted(tree, field, value)
    -- What no 64-bit field holds is shown as digits.
    if field.holds and not field.holds(value) then field = field.beyond end
    local shown = value
    if field.convert then shown = field.convert(value) end
    local item = output.add(tree, field.id, last_range, shown)
    if field.note then output.append(item, field.note(value)) end
    if field.spell and output == TO_TREE then field.spell(field, last_range, item, value) end -- only with spelling
    return value, item
end

local function put(stream, tree, field, at, size, value)
    last_range = output.range(stream.tvb, at, size)
    if field.is_converted then return put_converted(tree, field, value) end -- only with conversions
    return value, output.add(tree, field.id, last_range, value)
end

local function u1(stream, tree, field)
    local at = stream.pos
    if at >= stream.limit then run_out(stream, tree, field, 1) end
    stream.pos = at + 1
    local value = byte(stream.data, at + 1)
    if field.is_converted then return put(stream, tree, field, at, 1, value) end -- only with conversions
    last_range = output.range(stream.tvb, at, 1)
    return value, output.add(tree, field.id, last_range, value)
end

-- `span` is how many values the bits can have.
local function signed(word, span)
    return word * 2 < span and word or word - span
end

local function s1(stream, tree, field)
    local at = take(stream, tree, field, 1)
    return put(stream, tree, field, at, 1, signed(byte(stream.data, at + 1), 0x100))
end

local function u2_at(data, at, little)
    local a, b = byte(data, at + 1, at + 2)
    return little and b * 256 + a or a * 256 + b
end

local function u2(stream, tree, field, little)
    local at = stream.pos
    if at + 2 > stream.limit then run_out(stream, tree, field, 2) end
    stream.pos = at + 2
    local a, b = byte(stream.data, at + 1, at + 2)
    local value = little and b * 256 + a or a * 256 + b
    if field.is_converted then return put(stream, tree, field, at, 2, value) end -- only with conversions
    last_range = output.range(stream.tvb, at, 2)
    return value, output.add(tree, field.id, last_range, value)
end

local function s2(stream, tree, field, little)
    local at = take(stream, tree, field, 2)
    return put(stream, tree, field, at, 2, signed(u2_at(stream.data, at, little), 0x10000))
end

local function u4_at(data, at, little)
    local a, b, c, d = byte(data, at + 1, at + 4)
    return little and ((d * 256 + c) * 256 + b) * 256 + a or ((a * 256 + b) * 256 + c) * 256 + d
end

local function u4(stream, tree, field, little)
    local at = take(stream, tree, field, 4)
    return put(stream, tree, field, at, 4, u4_at(stream.data, at, little))
end

local function s4(stream, tree, field, little)
    local at = take(stream, tree, field, 4)
    return put(stream, tree, field, at, 4, signed(u4_at(stream.data, at, little), WORD))
end

local function words_at(data, at, little)
    return u4_at(data, little and at + 4 or at, little), u4_at(data, little and at or at + 4, little)
end

local function u8(stream, tree, field, little)
    local at = take(stream, tree, field, 8)
    return put(stream, tree, field, at, 8, from_words(words_at(stream.data, at, little)))
end

local function s8(stream, tree, field, little)
    local at = take(stream, tree, field, 8)
    local high, low = words_at(stream.data, at, little)
    return put(stream, tree, field, at, 8, from_words(signed(high, WORD), low))
end

local function f4(stream, tree, field, little)
    local at = take(stream, tree, field, 4)
    return put(stream, tree, field, at, 4, (Struct.unpack(little and "<f" or ">f", stream.data:sub(at + 1, at + 4))))
end

local function f8(stream, tree, field, little)
    local at = take(stream, tree, field, 8)
    return put(stream, tree, field, at, 8, (Struct.unpack(little and "<d" or ">d", stream.data:sub(at + 1, at + 8))))
end

-- Reads the `size` bytes at `pos` with `read`, and leaves the stream where it is.
local function peek(stream, tree, field, pos, size, read, little)
    local before, at = stream.pos, stream.start + pos
    if at + size > stream.limit then
        local beyond = { pos = min(at, stream.limit), limit = stream.limit }
        cut_off(tree, field, shortfall(beyond, size), stream, size)
    end
    stream.pos = at
    local value = read(stream, tree, field, little)
    stream.pos = before
    if at + size > stream.reach then stream.reach = at + size end
    return value
end

-- For an integer in a switch whose other cases are floats.
local function as_float(value, item)
    return to_float(value), item
end

local BIG_ENDIAN = false

local LITTLE_ENDIAN = true

local function bytes(stream, tree, field, size)
    local at = stream.pos
    if size > stream.limit - at or size < 0 then run_out(stream, tree, field, size) end
    stream.pos, stream.spare_at = at + size, false
    local is_branch = at == branch_at and size == branch_size and stream == branch_stream
    local range = is_branch and branch_range or output.range(stream.tvb, at, size)
    return stream.data:sub(at + 1, at + size), output.add(tree, field.id, range)
end

local function all_bytes(stream, tree, field)
    local data, item = bytes(stream, tree, field, stream.limit - stream.pos)
    if stream.cut then error({ reported = true }) end
    return data, item
end

-- Bytes that only a hook in Python can make sense of.
local function opaque(stream, tree, field)
    return nil, (select(2, all_bytes(stream, tree, field)))
end

local function text(stream, tree, field, decoder, size)
    local at = take_bytes(stream, tree, field, size)
    local decoded, damaged = decoder(stream.data:sub(at + 1, at + size))
    local item = output.add(tree, field.id, output.range(stream.tvb, at, size), decoded)
    if damaged then mark_fault(item, INVALID, field.label .. " is not text in its encoding") end
    return decoded, item
end

local function all_text(stream, tree, field, decoder)
    return text(stream, tree, field, decoder, remaining(stream))
end

local function decimal(stream, tree, field, parse, size)
    local at = take_bytes(stream, tree, field, size)
    local source = stream.data:sub(at + 1, at + size)
    if size > 1000 or not source:find("^%d+$") then
        stream.pos = at
        stop(INVALID, field.label .. " is \"" .. show_text(ascii(source:sub(1, 40))) .. "\", but must be digits", tree)
    end
    return put(stream, tree, field, at, size, parse(source))
end

local function all_decimal(stream, tree, field, parse)
    return decimal(stream, tree, field, parse, remaining(stream))
end

local function left_over(stream, tree)
    local size = stream.limit - stream.pos
    if size > 0 then return output.add(tree, LEFT_OVER.id, output.range(stream.tvb, stream.pos, size)) end
end

-- A repeat counts its items from 0.
local function next_index(count, index)
    if index + 1 >= count then return nil end
    items_left = items_left - 1
    if items_left < 0 then count_items(0) end
    return index + 1
end

local function each(count)
    if count > MAX_ITEMS then
        stop(OVER_LIMIT, "a repeat may have " .. MAX_ITEMS .. " items, not " .. digits(count))
    end
    return next_index, count, -1
end

local function until_break()
    return next_index, MAX_ITEMS, -1
end

local function next_unless_end(stream, index)
    if not at_end(stream) then return next_index(MAX_ITEMS, index) end
end

local function until_end(stream)
    return next_unless_end, stream, -1
end

local function counting_empty(stream, step, ...)
    local pos, spare
    return function(state, index)
        if pos == stream.pos and spare == stream.spare then
            message.empty = (message.empty or 0) + 1
            if message.empty > MAX_EMPTY_ITEMS then
                stop(OVER_LIMIT, "a message may have " .. MAX_EMPTY_ITEMS .. " empty items")
            end
        end
        pos, spare = stream.pos, stream.spare
        return step(state, index)
    end, ...
end
