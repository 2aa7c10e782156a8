-- Values as a template shows them: an absent one is empty.
local function show_integer(number)
    return known_digits[number] or number and digits(number) or ""
end

local function show_float(number)
    return number and (number ~= number and "nan" or format("%g", number)) or ""
end

-- `offset` is in steps of the scale.
local function show_scaled(number, scale, offset)
    if not number or number ~= number then return show_float(number) end
    return format("%.10g", (to_float(number) + (offset or 0)) * scale + 0.0)
end

local function show_ipv4(number)
    if not number then return "" end
    local high, low = floor(number / 65536), number % 65536
    return format("%d.%d.%d.%d", floor(high / 256), high % 256, floor(low / 256), low % 256)
end

local function to_ipv4(number)
    return Address.ip(show_ipv4(number))
end

-- For an unsigned integer of up to 32 bits.
local function show_hex(number)
    return number and format("0x%x", number) or ""
end

local function show_wide_hex(number)
    if not number then return "" end
    local nibbles = ""
    for _, limb in ipairs(limbs_of(number < 0 and minus(0, number) or number)) do
        nibbles = format("%04x", limb) .. nibbles
    end
    return (number < 0 and "-0x" or "0x") .. nibbles:match("^0*(.+)")
end

local function show_in_unit(number, unit, show, ...)
    return number and show(number, ...) .. " " .. unit or ""
end

local function show_bool(truth)
    return truth == nil and "" or tostring(truth)
end

local HEX = setmetatable({}, {
    __index = function(known, character)
        known[character] = format("%02x", byte(character))
        return known[character]
    end,
})

local function show_bytes(data)
    return ((data or ""):sub(1, 512):gsub(".", HEX))
end

local function show_text(source)
    if not (source and source:find("[^ -~]")) then return source or "" end
    return (source:gsub("[\0-\31\127]", " "):gsub("\xC2[\x80-\x9F]", " "))
end

local function show_enum(number, names)
    return names[number] or names[show_integer(number)] or show_integer(number)
end

local function show_list(list, show, ...)
    local parts = {}
    for index = 1, list and min(list.n, 512) or 0 do parts[index] = show(list[index], ...) end
    return concat(parts, ", ")
end

local function show_flags(list, first)
    if not list then return "" end
    local parts = {}
    for index = 1, list.n do
        if #parts == 512 then break end
        if list[index] and list[index] ~= 0 then parts[#parts + 1] = digits(first + index - 1) end
    end
    return "{" .. concat(parts, ", ") .. "}"
end

local function trim_line(line)
    if #line > 1024 then line = line:sub(1, 1024):gsub("[\xC0-\xFF][\x80-\xBF]*$", "") .. "..." end
    if byte(line) == 32 or byte(line, -1) == 32 then return line:match("^ *(.*[^ ])") or "" end
    return line
end

local function show_struct(value)
    if not value then return "" end
    local line = value._summary
    if not line then
        local kind = getmetatable(value)
        local summary = kind.summary
        line = summary and summary(value) or kind.label
        if summary and (#line > 1024 or not kind.is_summary_trimmed) then line = trim_line(line) end
        value._summary = line
    end
    return line
end

local function show_any(value, show_string)
    if type(value) == "string" then return show_string(value) end
    if type(value) == "number" then return value % 1 == 0 and digits(value) or show_float(value) end
    if type(value) ~= "table" then return show_bool(value) end
    local kind = getmetatable(value)
    if not kind then return show_list(value, show_any, show_string) end
    return kind.read and show_struct(value) or tostring(value)
end

-- What follows a field's value in the tree.
local function in_unit(unit)
    return function() return " " .. unit end
end

local function scaled(unit, scale, offset)
    return function(number) return " (" .. show_scaled(number, scale, offset) .. unit .. ")" end
end

local function number_flag(field, item, value, number)
    if output == TO_NOWHERE then return end
    item:append_text(" (number " .. digits(number) .. ")")
    if value and value ~= 0 then item:add(field.number.id, number):set_generated() end
end

local function named(names)
    return function(number) return " (" .. (names[number] or names[digits(number)] or "Unknown") .. ")" end
end

-- The part of an enum that Wireshark's own table can hold.
local function names_within(names, low, high)
    local held = {}
    for key, name in pairs(names) do
        local number = tonumber(key) + 0.0
        if low <= number and number < high and format("%.0f", number) == digits(key) then held[number] = name end
    end
    return held
end

-- Names the other values too, and gives a filter a string to compare with.
local function spelt_out(names)
    return function(field, range, item, number)
        local name = names[number] or names[digits(number)]
        if not name then return end
        item:set_text(field.label .. ": " .. name .. " (" .. digits(number) .. ")")
        item:add(field.by_name.id, range, name):set_generated()
    end
end

-- The lowest nibble counts the digits, which follow in rising nibbles.
local function packed_digits(alphabet, capacity, implied)
    alphabet = characters(alphabet)
    return function(number)
        if not number then return "" end
        local words, nibbles, used = { to_words(number) }, {}, 0
        for place = 1, capacity do
            local nibble = floor(words[floor(place / 8) + 1] / 16 ^ (place % 8)) % 16
            nibbles[place], used = alphabet[nibble + 1], nibble > 0 and place or used
        end
        local count = min(words[1] % 16, capacity)
        if implied and count == 0 then return implied .. concat(nibbles) end
        return concat(nibbles, "", 1, count) .. (used > count and "/" .. concat(nibbles, "", count + 1, used) or "")
    end
end

local function invalid(item, name, rule, shown)
    mark_fault(item, INVALID, name .. " is " .. shown .. ", but " .. rule)
end
