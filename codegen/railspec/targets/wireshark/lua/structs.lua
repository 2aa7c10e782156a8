local types = {}

-- A type is the metatable of its values. `max_items` is the most that one value adds to the tree itself.
local function define_type(kind)
    kind.blank = setmetatable({}, kind)
    return kind
end

-- Lazy instances and summaries may use fields that come later, so they wait here to be shown.
local queue = {}

-- Whether anyone may see the text of the tree's items.
local is_labelled

local function read_value(stream, tree, kind, ...)
    local start = stream.pos -- only with queue
    local left = items_left - kind.max_items
    items_left = left
    if left < 0 then count_items(0) end
    if kind.recursive then -- only with recursion
        if depth >= MAX_DEPTH then stop(OVER_LIMIT, "values may nest " .. MAX_DEPTH .. " deep", tree) end
        depth = depth + 1
    end
    local value = kind.read(stream, tree, ...) or kind.blank
    if kind.recursive then depth = depth - 1 end -- only with recursion
    if kind.instances or (is_labelled and kind.summary and value ~= top_value) then -- only with queue
        local at = queued
        queue[at + 1], queue[at + 2], queue[at + 3] = value, tree, start
        queued = at + 3
    end
    return value
end

local function nested_type(stream, tree, field, kind, ...)
    local start, size = stream.pos, branch_size
    local branch
    if kind.shares_bits and stream.spare_at == start then start = start - 1 end
    if start == branch_at and stream == branch_stream then
        branch = output.add(tree, field.id, branch_range)
    else
        size = stream.limit - start
        if kind.size and kind.size < size then size = kind.size end
        branch = open_branch(stream, tree, field.id, start, size)
    end
    local value = read_value(stream, branch, kind, ...)
    if stream.pos - start ~= size then output.resize(branch, stream.pos - start) end
    return value, branch
end

-- A fault in the frame ends only that, so that the end of the message is found.
local function read_on(frame, branch, kind, ...)
    local outer_depth = depth
    local ok, value = pcall(read_value, frame, branch, kind, ...)
    if ok then return value end
    if value.kind == OVER_LIMIT then error(value, 0) end
    report(value, branch)
    depth = outer_depth
    return kind.blank
end

local function framed_type(frame, tree, field, kind, ...)
    local start, limit = frame.start, frame.limit
    local branch = open_branch(frame, tree, field.id, start, limit - start)
    if frame.cut then
        local ok, problem = pcall(read_value, frame, branch, kind, ...)
        error((ok or problem.kind == TRUNCATED) and { reported = true } or problem, 0)
    end
    local value = (more_may_follow and read_on or read_value)(frame, branch, kind, ...)
    if frame.pos < limit then left_over(frame, branch) end
    return value, branch
end

-- A value of another file's type, which does not share our `_root`.
local function imported(read, ...)
    local root = root_value
    root_value = nil
    local value, branch = read(...)
    root_value = root
    return value, branch
end

local function no_byte_order(tree)
    stop(INVALID, "no byte order is defined for this value", tree)
end

-- A value instance that uses an absent field does not apply to this message.
local function show_instances(value, instances, tree, start, complete)
    for index = 1, #instances do
        if items_left < 0 then return end
        local instance = instances[index]
        local ok, problem = pcall(instance.show, value, tree, start)
        if not ok and complete and not (instance.is_value and is_absence(problem)) then report(problem, tree) end
    end
end

-- An instance is evaluated when it is first used.
local function add_instance(kind, instance)
    if not kind.instances then
        local instances = {}
        kind.instances, kind.show_instances = instances, show_instances
        function kind.__index(value, name)
            if not instances[name] then return nil end
            local result = instances[name].evaluate(value)
            value[name] = result
            return result
        end
    end
    table.insert(kind.instances, instance)
    kind.instances[instance.name] = instance
end

-- A value instance that comes from the last `size` bytes, or from the same bytes as the item before it.
local function put_derived(stream, tree, field, size, value)
    if output == TO_NOWHERE then return value end
    if size == 0 and not field.is_converted then
        TO_TREE.generated(TO_TREE.add(tree, field.id, value))
        return value
    end
    if size ~= SAME_BYTES then last_range = TO_TREE.range(stream.tvb, stream.pos - size, size) end
    if field.is_converted then
        TO_TREE.generated((select(2, put_converted(tree, field, value))))
    else
        TO_TREE.generated(TO_TREE.add(tree, field.id, last_range, value))
    end
    return value
end

local function put_computed(stream, tree, field, at, size, value)
    if output == TO_NOWHERE then return end
    if field.put then return field.put(stream, tree, field, at, size, value) end
    local _, item = put(stream, tree, field, at, size, value)
    TO_TREE.generated(item)
end

-- Wireshark takes bytes only from a range.
local function put_bytes(stream, tree, field, at, _, data)
    local found = stream.data:sub(at + 1, min(at + #data + 4096, stream.limit)):find(data, 1, true)
    if not found then stream, at, found = new_stream(data, field.label, stream), 0, 1 end
    output.generated(output.add(tree, field.id, output.range(stream.tvb, at + found - 1, #data)))
end

local function put_any(stream, tree, field, at, size, value)
    local kind = getmetatable(value)
    if type(value) == "string" then
        if not select(2, utf_8(value)) then put_computed(stream, tree, field.str, at, size, value) end
        put_computed(stream, tree, field.bytes, at, size, value)
    elseif type(value) == "boolean" then
        put_computed(stream, tree, field.bool, at, size, value)
    elseif type(value) == "number" and (value % 1 ~= 0 or math.abs(value) > EXACT) then
        put_computed(stream, tree, field.float, at, size, value)
    elseif type(value) == "number" or kind == Big then
        put_computed(stream, tree, field.int, at, size, value)
    end
end

local function put_all(stream, tree, field, at, size, value)
    if type(value) == "table" and not getmetatable(value) and value.n then
        count_items(value.n)
        for index = 1, value.n do put_all(stream, tree, field, at, size, value[index]) end
    elseif value ~= nil then
        put_computed(stream, tree, field, at, size, value)
    end
end

-- A value instance. It is highlighted at the `size` bytes from `offset` on that it comes from.
local function value_instance(kind, name, field, offset, size, evaluate)
    local function show(value, tree, start)
        local result = value[name]
        if field and output == TO_TREE then put_all(value._io, tree, field, start + offset, size, result) end
    end
    add_instance(kind, { name = name, evaluate = evaluate, show = show, is_value = true })
end

-- The positional instance being read, with those `before` it.
local being_read

-- What a value's positional instances need to be read later. Its items are how each of them has fared.
local function place_of(tree)
    return { false, tree = tree, depth = depth, outer = being_read, root = root_value }
end

-- Raised in place of showing the same values for ever.
local POINTS_BACK = {}

-- Instances may overlap, so that a small message could be read over and over. Past the limit no more is shown.
local function count_placed(size)
    local most = MAX_PLACED_RATIO * size_of(streams[1]) + MAX_PLACED_EXTRA
    message.placed = (message.placed or 0) + (size > 1 and size or 1)
    if message.placed <= most then return end
    items_left = -1
    stop(OVER_LIMIT, "the positional instances of this message may read " .. digits(most) .. " bytes")
end

-- A positional instance, which adds itself to the tree when it is read.
local function positional_instance(kind, name, read)
    local slot = kind.instances and #kind.instances + 1 or 1
    local function evaluate(value, unasked)
        local place = value._place
        if place[slot] == "reading" then stop(INVALID, name .. " depends on itself") end
        if place[slot] then return place[slot] ~= "read" and error(place[slot], 0) or nil end
        place[slot] = "reading"
        local step = { read = read, unasked = unasked, before = place.outer, target = nil, stream = nil, pos = nil }
        local outer_depth, outer_step, outer_root = depth, being_read, root_value
        depth, being_read, root_value = place.depth, step, place.root
        local ok, result = pcall(read, value, place.tree)
        depth, being_read, root_value = outer_depth, outer_step, outer_root
        local stream, size = step.stream, 0
        if stream then
            size = stream.pos - step.target
            if ok and stream.pos > stream.reach then stream.reach = stream.pos end
            stream.pos, stream.spare, stream.spare_at = step.pos, step.spare, step.spare_at
        end
        -- What points back is read only if an expression asks for it, and then its own instances are not shown.
        queued = step.queued or queued
        place[slot] = ok and "read" or result ~= POINTS_BACK and result
        if not ok then value[name] = nil end
        if result == POINTS_BACK then return nil end
        count_placed(size)
        if not ok then error(result, 0) end
        return result
    end
    local function show(value)
        if rawget(value, name) == nil then value[name] = evaluate(value, true) end
    end
    add_instance(kind, { name = name, evaluate = evaluate, show = show })
end

local function is_same_step(one, other, stream)
    if one.read ~= other.read or one.target ~= other.target or other.stream.data ~= stream.data then return false end
    for index = 1, one.given.n do
        if one.given[index] ~= other.given[index] then return false end
    end
    return true
end

local NO_ARGUMENTS = { n = 0 }

local function attempt(evaluate)
    local ok, value = pcall(evaluate)
    return ok and value
end

-- Moves the stream until the instance has been read. A recursive type is `given` its arguments, so that
-- it can be known again on the way down.
local function seek(stream, pos, given)
    if pos < 0 then stop(INVALID, "an instance has the position " .. digits(pos)) end
    local step = being_read
    step.target, step.given = pos < size_of(stream) and stream.start + pos or stream.limit, given
    local earlier = given and step.before
    while earlier and not is_same_step(step, earlier, stream) do earlier = earlier.before end
    if earlier and step.unasked then error(POINTS_BACK) end
    if earlier then step.queued = queued end
    step.stream, step.pos, step.spare, step.spare_at = stream, stream.pos, stream.spare, stream.spare_at
    stream.pos, stream.spare_at = step.target, nil
    return stream
end

-- Showing an instance may read more values, which join the queue.
local function show_queued(complete)
    local at = 1
    while at < queued and items_left >= 0 do
        local value, tree = queue[at], queue[at + 1]
        local kind = getmetatable(value)
        if kind.instances then kind.show_instances(value, kind.instances, tree, queue[at + 2], complete) end
        if is_labelled and kind.summary and value ~= top_value then
            local ok, line = pcall(show_struct, value)
            if ok and line ~= "" then TO_TREE.append(tree, ": " .. line) end
        end
        at = at + 3
    end
end
