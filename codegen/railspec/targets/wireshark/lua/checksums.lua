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

-- `half` is the number of values of each of the two sums.
local function fletcher(data, half, modulo, initial)
    local lower, upper = initial % half, floor(initial / half)
    for index = 1, #data do
        lower = (lower + byte(data, index)) % modulo
        upper = (upper + lower) % modulo
    end
    return upper % modulo * half + lower % modulo
end

local function with_extra(data, extra)
    return data .. (type(extra) == "string" and extra or char(to_words(extra) % 256))
end

local function checksum_bytes(number, size)
    local low, high = to_words(number)
    local digits_of_both = bit.tohex(high) .. bit.tohex(low)
    local all = digits_of_both:gsub("..", function(pair) return char(tonumber(pair, 16)) end)
    return (("\0"):rep(size) .. all):sub(-size)
end

local function reflected(word, width)
    local result = 0
    for place = 0, width - 1 do result = result * 2 + band(bit.rshift(word, place), 1) end
    return result
end

local REFLECTED = setmetatable({}, {
    __index = function(known, character)
        known[character] = char(reflected(byte(character), 8))
        return known[character]
    end,
})

local function reflected_bytes(data)
    return (data:gsub(".", REFLECTED))
end

local function masked_bytes(data, mask)
    return (data:gsub(".", function(character) return char(band(byte(character), mask)) end))
end

-- With zeros for the bits from `first` up to `after`: whole bytes, either in the data or before it.
local function without_bytes(data, first, after)
    if after <= 0 then return data end
    return data:sub(1, first / 8) .. ("\0"):rep((after - first) / 8) .. data:sub(after / 8 + 1)
end

-- With zeros for the bits from `start` up to `after`, as far as they lie in the data.
local function without_bits(data, start, after, little)
    local first, last = math.max(start, 0), min(after, 8 * #data) - 1
    if first > last then return data end
    local from, to = floor(first / 8), floor(last / 8)
    local own = { byte(data, from + 1, to + 1) }
    for place = first, last do
        local index, mask = floor(place / 8) - from + 1, bit.lshift(1, little and place % 8 or 7 - place % 8)
        own[index] = band(own[index], 0xFF - mask)
    end
    return data:sub(1, from) .. char(table.unpack(own)) .. data:sub(to + 2)
end

local crc_tables = {}

-- For up to 32 bits, which lie at the top of the register.
local function crc(data, width, polynomial, initial)
    local lshift, rshift = bit.lshift, bit.rshift
    polynomial = lshift(polynomial, 32 - width)
    local rows = crc_tables[polynomial]
    if not rows then
        rows = {}
        for number = 0, 255 do
            local row = lshift(number, 24)
            for _ = 1, 8 do row = bxor(lshift(row, 1), row < 0 and polynomial or 0) end
            rows[number] = row
        end
        crc_tables[polynomial] = rows
    end
    local word = lshift(initial, 32 - width)
    for index = 1, #data do word = bxor(lshift(word, 8), rows[bxor(rshift(word, 24), byte(data, index))]) end
    return rshift(word, 32 - width) % WORD
end

local function wide_crc_table(polynomial)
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
            rows[number] = { high = high, low = low }
        end
        crc_tables[key] = rows
    end
    return crc_tables[key]
end

-- The register is two words with the CRC at the top, and so are `polynomial` and `initial`.
local function wide_crc(data, width, polynomial, initial, reflect_out)
    local rows, lshift, rshift = wide_crc_table(polynomial), bit.lshift, bit.rshift
    local high, low = initial[1], initial[2]
    for index = 1, #data do
        local row = rows[bxor(rshift(high, 24), byte(data, index))]
        high, low = bxor(lshift(high, 8), rshift(low, 24), row.high), bxor(lshift(low, 8), row.low)
    end
    if reflect_out then return from_words(reflected(low, 32), reflected(high, 32)) end
    return shift_right(from_words(high % WORD, low % WORD), 64 - width)
end

local function show_checksum(number)
    return format("0x%02x", number)
end

local function show_wide_checksum(number)
    local low, high = to_words(number)
    return "0x" .. (bit.tohex(high) .. bit.tohex(low)):match("^0*(..+)")
end

local function verify(value, item, name, expected, show)
    if value == nil then return end
    if value == expected then return output.append(item, " [correct]") end
    output.append(item, " [incorrect, should be " .. show(expected) .. "]")
    mark_fault(item, BAD_CHECKSUM, name .. " is " .. show(value) .. ", but should be " .. show(expected))
end

-- Only a Python hook knows the algorithm.
local function not_checked(value, item)
    if value ~= nil then output.append(item, " [not checked]") end
end
