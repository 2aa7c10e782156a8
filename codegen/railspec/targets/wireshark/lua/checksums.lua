local BAD_CHECKSUM = define_expert("bad_checksum", "Bad checksum", "CHECKSUM", "ERROR")

local function xor_sum(data)
    local sum = 0
    for index = 1, #data, 64 do sum = bxor(sum, byte(data, index, index + 63)) end
    return sum
end

local function byte_sum(data)
    local sum = 0
    for index = 1, #data do sum = sum + byte(data, index) end
    return sum
end

local function internet_sum(data)
    local sum = 0
    for index = 1, #data, 2 do sum = sum + byte(data, index) * 256 + (byte(data, index + 1) or 0) end
    while sum > 0xFFFF do sum = sum % 0x10000 + floor(sum / 0x10000) end
    return 0xFFFF - sum
end

local function reflected(word, width)
    local result = 0
    for place = 0, width - 1 do result = result * 2 + band(bit.rshift(word, place), 1) end
    return result
end

local crc_tables = {}

local function crc_table(polynomial)
    local key = polynomial[1] .. " " .. polynomial[2]
    if not crc_tables[key] then
        local rows = {}
        for number = 0, 255 do
            local high, low = bit.lshift(number, 24), 0
            for _ = 1, 8 do
                local carry = high < 0
                high, low = bor(bit.lshift(high, 1), bit.rshift(low, 31)), bit.lshift(low, 1)
                if carry then high, low = bxor(high, polynomial[1]), bxor(low, polynomial[2]) end
            end
            rows[number] = { high = high, low = low, mirror = reflected(number, 8) }
        end
        crc_tables[key] = rows
    end
    return crc_tables[key]
end

-- The register is two words with the CRC at the top, and so are `polynomial` and `initial`.
local function crc(data, algorithm)
    local rows, lshift, rshift = crc_table(algorithm.polynomial), bit.lshift, bit.rshift
    local high, low = algorithm.initial[1], algorithm.initial[2]
    for index = 1, #data do
        local input = byte(data, index)
        local row = rows[bxor(rshift(high, 24), algorithm.reflect_in and rows[input].mirror or input)]
        high, low = bxor(lshift(high, 8), rshift(low, 24), row.high), bxor(lshift(low, 8), row.low)
    end
    if algorithm.reflect_out then return from_words(reflected(low, 32), reflected(high, 32)) end
    return shift_right(from_words(high % WORD, low % WORD), 64 - algorithm.width)
end

-- The bytes from `first` to `last`, with zeros for those from `own` to `after`.
local function covered(stream, first, last, own, after, mask)
    local data = stream.data:sub(first + 1, last)
    if own < last and after > first then
        own, after = math.max(own, first) - first, min(after, last) - first
        data = data:sub(1, own) .. ("\0"):rep(after - own) .. data:sub(after + 1)
    end
    return mask and data:gsub(".", function(c) return char(band(byte(c), mask)) end) or data
end

local function show_checksum(number)
    local low, high = to_words(number)
    return "0x" .. (bit.tohex(high) .. bit.tohex(low)):match("^0*(..+)")
end

local function verify(value, item, name, expected, show)
    if value == nil then return end
    if value == expected then return pen.append(item, " [correct]") end
    pen.append(item, " [incorrect, should be " .. show(expected) .. "]")
    flag(item, BAD_CHECKSUM, name .. " is " .. show(value) .. ", but should be " .. show(expected))
end
