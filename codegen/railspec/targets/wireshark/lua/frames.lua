-- A frame is a stream of its own, inside another.
local function frame_of(stream, start, limit)
    return open_stream(stream.data, stream.tvb, start, limit)
end

local function sized(stream, tree, field, size)
    local at = take_bytes(stream, tree, field, size)
    return open_stream(stream.data, stream.tvb, at, at + size)
end

local function rest_of(stream)
    local at, limit = stream.pos, stream.limit
    stream.pos, stream.spare_at = limit, false
    return open_stream(stream.data, stream.tvb, at, limit)
end

-- For a value that is worth showing as far as it goes; `framed_type` ends the reading after it.
local function sized_or_cut(stream, tree, field, size)
    local at = stream.pos
    if size <= stream.limit - at and size >= 0 then
        stream.pos, stream.spare_at = at + size, false
        return open_stream(stream.data, stream.tvb, at, at + size)
    end
    if size < 0 or is_trial then run_out(stream, tree, field, size) end
    if not stream.cut then mark_fault(tree, TRUNCATED, field.label .. " " .. shortfall(stream, size)) end
    local frame = rest_of(stream)
    frame.cut = true
    return frame
end

-- A terminator of several bytes counts only at multiples of its length.
local function find_terminator(stream, terminator)
    local at, reach = stream.pos, 64 * #terminator
    while at < stream.limit do
        local window = stream.data:sub(at + 1, min(at + reach, stream.limit))
        local found = window:find(terminator, 1, true)
        while found and (found - 1) % #terminator ~= 0 do found = window:find(terminator, found + 1, true) end
        if found then return at + found - 1 end
        at = at + reach
    end
end

local function terminated(stream, tree, field, terminator, options)
    options = options or {}
    local found = find_terminator(stream, terminator)
    if not found then
        if options.optional then return rest_of(stream) end
        cut_off(tree, field, "has no terminator 0x" .. show_bytes(terminator), stream)
    end
    local frame = sized(stream, tree, field, found - stream.pos + (options.include and #terminator or 0))
    stream.pos = options.keep and found or found + #terminator
    return frame
end

local function trimmed(frame, options)
    local found = options.terminator and find_terminator(frame, options.terminator)
    if found then
        frame.limit = options.include and found + #options.terminator or found
    elseif options.pad then
        while frame.limit > frame.start and byte(frame.data, frame.limit) == options.pad do
            frame.limit = frame.limit - 1
        end
    end
    return frame
end

-- Bytes that are not in the packet get a tab of their own.
local function new_stream(data, title, beside)
    if data == "" then return frame_of(beside, beside.limit, beside.limit) end
    local tvb = not is_trial and ByteArray.new(data, true):tvb(title) or nil
    return open_stream(data, tvb, 0, #data)
end

local function content_of(frame)
    return frame.data:sub(frame.start + 1, frame.limit)
end

local function xor(frame, field, key)
    if type(key) ~= "string" then key = char(to_words(key) % 256) end
    if key == "" then stop(INVALID, "the XOR key of " .. field.label .. " is empty") end
    local index = 0
    local data = content_of(frame):gsub(".", function(c)
        index = index % #key + 1
        return char(bxor(byte(c), byte(key, index)))
    end)
    return new_stream(data, field.label, frame)
end

local function rol(frame, field, count)
    local factor = 2 ^ (to_words(count) % 8)
    local data = content_of(frame):gsub(".", function(c)
        return char(byte(c) * factor % 256 + floor(byte(c) * factor / 256))
    end)
    return new_stream(data, field.label, frame)
end

local function ror(frame, field, count)
    return rol(frame, field, -to_words(count))
end

-- The other dissector runs when this message is done. The first payload, mostly the only one, needs no table.
local function handed_on(frame, deliver, name)
    local start, size = frame.start, frame.limit - frame.start
    if size == 0 or is_trial then return frame end
    branch_stream, branch_at, branch_size, branch_range = frame, start, size, TO_TREE.range(frame.tvb, start, size)
    if message.payload then
        message.more_payloads = message.more_payloads or {}
        table.insert(message.more_payloads, { range = branch_range, deliver = deliver, name = name })
    else
        message.payload, message.deliver, message.receiver = branch_range, deliver, name
    end
    return frame
end
