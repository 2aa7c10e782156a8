local byte = string.byte

local char = string.char

local format = string.format

local concat = table.concat

local floor = math.floor

local min = math.min

local next = next

local pcall = pcall

local getmetatable = getmetatable

local setmetatable = setmetatable

local function ignore() end

-- Wireshark aborts a dissection at a million items in the tree.
local MAX_SHOWN = 400000

local MAX_FAULTS = 1000

-- The state of the message being read: how many more items it may show, how deep it is in recursive
-- types, and how many values it has queued and streams it has opened.
local items_left, depth, queued, opened -- luacheck: ignore 231

-- Whether nothing is shown, and whether more messages may follow this one.
local is_trial, more_may_follow -- luacheck: ignore 231

local top_value, root_value -- luacheck: ignore 231

-- What only some messages have, such as faults and payloads.
local message = {}

-- Items are added through `output`: TO_TREE, or TO_NOWHERE when nobody will look at the fields.
local output

local TO_TREE = {
    add = TreeItem.add,
    add_le = TreeItem.add_le,
    append = TreeItem.append_text,
    prepend = TreeItem.prepend_text,
    resize = TreeItem.set_len,
    generated = TreeItem.set_generated,
    range = Tvb.range,
}

local TO_NOWHERE = setmetatable({}, {
    __index = function(tools, name)
        tools[name] = function(tree) return tree end
        return tools[name]
    end,
})

-- Equal fields of several types are registered once.
local fields = {}

local function define_field(name, label, ftype, field)
    field = field or {}
    local names, display, doc = field.names, field.display, field.doc
    local title, width = field.case and label .. ": " .. field.case or label, tonumber(ftype:match("INT(%d+)")) or 0
    local traits = { name, title, ftype, tostring(names), field.unit or "", display or "", field.mask or "", doc }
    local key = concat(traits, "\n")
    if not fields[key] then
        if field.unit then names, display = { " " .. field.unit }, base.UNIT_STRING end
        local id = ProtoField.new(title, NAME .. "." .. name, ftypes[ftype], names, display, field.mask, doc)
        fields[key], fields[#fields + 1] = id, { id = id, width = width }
    end
    field.id, field.label, field.width, field.doc = fields[key], label, width, nil
    if field.convert or field.note then field.is_converted = true end -- only with conversions
    return field
end

local experts = {}

local function define_expert(name, title, group, severity)
    local id = ProtoExpert.new(NAME .. "." .. name, title, expert.group[group], expert.severity[severity])
    experts[#experts + 1] = id
    return { id = id, title = title }
end

local function register()
    -- A filter's numbers must fit the last field of that name, so the widest come last.
    local ids = {}
    for width = 0, 64, 8 do
        for _, field in ipairs(fields) do
            if field.width == width then ids[#ids + 1] = field.id end
        end
    end
    proto.fields, proto.experts, fields = ids, experts, nil
end

local LEFT_OVER = define_field("left_over", "Left-over bytes", "BYTES")

local TRUNCATED = define_expert("truncated", "Truncated", "MALFORMED", "ERROR")

local INVALID = define_expert("invalid", "Invalid value", "PROTOCOL", "WARN")

local OVER_LIMIT = define_expert("over_limit", "Over a limit", "MALFORMED", "ERROR")

local TRAILING = define_expert("trailing_bytes", "Bytes after the message", "UNDECODED", "NOTE")

-- An integer's decimal digits. Those of small ones are kept, because formatting is slow.
local known_digits = {}

local function digits(number)
    if type(number) ~= "number" then return tostring(number) end
    if known_digits[number] then return known_digits[number] end
    if number < 0 or number > 4095 then return format(math.abs(number) < 2 ^ 31 and "%d" or "%.0f", number) end
    known_digits[number] = format("%d", number)
    return known_digits[number]
end

local function count_of(number, noun)
    return digits(number) .. " " .. noun .. (number == 1 and "" or "s")
end

-- Marks a fault; reading goes on.
local function mark_fault(item, kind, detail)
    message.first_fault = message.first_fault or kind
    message.faults = (message.faults or 0) + 1
    if not is_trial and message.faults <= MAX_FAULTS then
        item:add_proto_expert_info(kind.id, kind.title .. ": " .. detail)
    end
end

-- Ends the reading of the message, or of the instance being shown.
local function stop(kind, detail, tree)
    error({ kind = kind, detail = detail, tree = tree })
end

-- Lua refuses to compute with nil, but would take it for false, or print it.
local function present(value, name)
    if value == nil then error({ kind = INVALID, detail = name .. " is absent", is_absence = true }) end
    return value
end

local function is_absence(problem)
    if type(problem) == "table" then return problem.is_absence end
    return problem:find("attempt to [^c]") or problem:find("attempt to co") or problem:find("got nil")
end

local function report(problem, tree)
    if type(problem) == "table" then
        if not problem.reported then mark_fault(problem.tree or tree, problem.kind, problem.detail) end
        problem.reported = true
    elseif problem:find("stack overflow") or problem:find("not enough memory") then
        mark_fault(tree, OVER_LIMIT, "instances depend on each other too deeply")
    elseif is_absence(problem) then
        local name = problem:match("field '(%l[%w_]*)'")
        mark_fault(tree, INVALID, name and name .. " is absent" or "an expression needs a value that is absent")
    else
        mark_fault(tree, INVALID, "Dissector fault: " .. problem)
    end
end

-- In a `trial`, reading leaves no trace.
local function begin_message(trial)
    items_left, depth, queued, opened = MAX_SHOWN, 0, 0, 0
    for key in next, message do message[key] = nil end
    is_trial, top_value, root_value = trial, nil, nil
end

local function count_items(items)
    items_left = items_left - items
    if items_left < 0 then stop(OVER_LIMIT, "a message may show " .. MAX_SHOWN .. " items") end
end
