-- A run is fields at fixed places and in one byte order, whose values Wireshark decodes itself.
local function define_run(list)
    local run, pos = { ids = {}, add = TO_TREE.add, offsets = {}, sizes = {}, ends = {}, labels = {} }, 0
    for index, field in ipairs(list) do
        local before, size = pos, field.size or floor(field.width / 8)
        pos = pos + (field.new_bytes or size)
        run.ids[index], run.add = field.id, field.little and TO_TREE.add_le or run.add
        run.offsets[index], run.ends[index], run.labels[index] = pos - size, pos, field.label
        -- A field in the same bytes as the one before it has no size of its own.
        run.sizes[index] = (pos > before or pos - size ~= run.offsets[index - 1]) and size
    end
    run.size, run.count = pos, #list
    return run
end

local function draw_run(tvb, start, tree, run, count)
    local range, add, ids, offsets, sizes = TO_TREE.range, run.add, run.ids, run.offsets, run.sizes
    local span
    for index = 1, count do
        local size = sizes[index]
        if size then span = range(tvb, start + offsets[index], size) end
        add(tree, ids[index], span)
    end
    last_range = span
end

-- Shows the fields that are there.
local function cut_run(stream, tree, run)
    local start, ends, count = stream.pos, run.ends, 0
    while start + ends[count + 1] <= stream.limit do count = count + 1 end
    if output == TO_TREE then draw_run(stream.tvb, start, tree, run, count) end
    stream.pos = start + (ends[count] or 0)
    run_out(stream, tree, { label = run.labels[count + 1] }, start + ends[count + 1] - stream.pos)
end

-- Gives the data, and the run's place in it.
local function read_run(stream, tree, run)
    local start = stream.pos
    local ending = start + run.size
    if ending > stream.limit then cut_run(stream, tree, run) end
    if output == TO_TREE then draw_run(stream.tvb, start, tree, run, run.count) end
    stream.pos = ending
    return stream.data, start
end
