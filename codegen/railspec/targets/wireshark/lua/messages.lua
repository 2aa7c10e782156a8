local function read_top(stream, tree)
    local top = types._top
    if top.arguments then return read_value(stream, tree, top, top.arguments()) end -- only with parameters
    return read_value(stream, tree, top)
end

-- Reads a message without a trace. Gives its end, whether it is free of faults, and its stream;
-- or, if it cannot be read, nil and how many more bytes it needs at least, if more might mend it.
local function try_message(data, offset)
    begin_message(true)
    output, is_labelled, branch_stream, more_may_follow = TO_NOWHERE, false, nil, true
    local stream = open_stream(data, nil, offset, #data)
    local ok, problem = pcall(read_top, stream)
    if ok then return stream.pos, not message.first_fault, stream end
    if problem.stream ~= stream then return nil end
    return nil, type(problem.size) == "table" and math.huge or problem.size and problem.size - remaining(stream) or 1
end

local function column_text(print, value)
    local ok, line = pcall(print, value)
    return ok and trim_line(line) or ""
end

local own_dissector

local referenced, raw_bytes = TreeItem.referenced, Tvb.raw

-- Lua 5.2 frees Wireshark's objects too slowly for them to stay in the cache. It is hurried while a message is
-- read, and then set back for other scripts.
local pace_collector = _VERSION == "Lua 5.2" and collectgarbage or ignore

-- Ethernet fills a payload up to 46 bytes.
local function is_padding(pinfo, data, from)
    return #data <= 46 and pinfo.port_type == 0 and pinfo.match_uint >= 0x600 and not data:find("[^\0]", from + 1)
end

-- Gives the message's end, its value, its tree, and whether it could be read. In a `flow`, more may follow.
local function dissect(tvb, data, offset, pinfo, tree, flow)
    own_dissector = own_dissector or Dissector.get(NAME)
    begin_message(false)
    is_labelled, more_may_follow = tree.visible, flow
    output = (is_labelled or referenced(tree, own_dissector)) and TO_TREE or TO_NOWHERE
    local stream = open_stream(data, tvb, offset, #data)
    branch_stream, branch_at, branch_size = stream, offset, #data - offset
    branch_range = TO_TREE.range(tvb, offset, branch_size)
    local branch = TO_TREE.add(tree, proto, branch_range)
    local pace = pace_collector("setstepmul", 40000)
    local complete, problem = pcall(read_top, stream, branch)
    if not complete then report(problem, branch) end
    if queued > 0 then show_queued(complete) end -- only with queue
    pace_collector("setstepmul", pace)
    local value = top_value
    if flow and complete and stream.pos > offset then
        output.resize(branch, stream.pos - offset)
        return stream.pos, value, branch, true
    end
    if stream.pos < #data and stream.reach < #data then
        local rest = frame_of(stream, math.max(stream.pos, stream.reach), #data)
        local item = left_over(rest, branch)
        if complete and not is_padding(pinfo, data, rest.pos) then item:add_proto_expert_info(TRAILING.id) end
    end
    return #data, value, branch, complete
end

local IS_GUI = gui_enabled()

-- Whether the first pass has columns. Only in the GUI can that change on the way.
local first_pass = {}

-- Where nothing shows the columns, Wireshark keeps none, and gives a column's name in place of its text.
local function has_columns(pinfo)
    local is_first_pass = not (IS_GUI or pinfo.visited)
    if is_first_pass and first_pass.columns ~= nil then return first_pass.columns end
    local found = tostring(pinfo.cols.protocol) ~= "(protocol)"
    if is_first_pass then first_pass.columns = found end
    return found
end

local function info_line(value)
    local ok, line = pcall(show_struct, value)
    if not ok or line == "" then line = types._top.label end
    return message.first_fault and line .. " [" .. message.first_fault.title .. "]" or line
end

local TCP = 2

-- Whether TCP, or a protocol like it, offers to join segments.
local function is_flow(pinfo)
    return pinfo.can_desegment > 0
end

-- A message that claims more is shown as truncated, and not waited for.
local MAX_REASSEMBLED = 67108864

local function has_magic(data, at)
    local magic = types._top.magic
    return data:sub(at + 1, at + #magic) == magic:sub(1, #data - at)
end

-- Where a message may start. The last bytes may be only the first of its magic.
local function next_start(data, from)
    local magic = types._top.magic
    local found = from < #data and data:find(magic, from + 1, true)
    if found then return found - 1 end
    for at = math.max(from, #data - #magic + 1), #data - 1 do
        if has_magic(data, at) then return at end
    end
    return #data
end

-- Whether so many good messages start here, or fewer end with the data; nil if more has to come to tell.
-- Also how many bytes were read for that.
local function are_good(data, start, count)
    local at = start
    for _ = 1, count do
        local ending, missing = try_message(data, at)
        if message.first_fault or ending == at or not (ending or missing) then return false, (ending or at) - start end
        if not ending then return nil, at - start end
        at = ending
        if at == #data then break end
    end
    return true, at - start
end

-- Where the bytes end that are no good message, and what `try_message` would give for them. A damaged message ends
-- where its own length says, unless a good one starts before that.
local function end_of_damage(data, offset, ending, can_wait)
    local run, at, wasted = types._top.good_in_a_row, next_start(data, offset + 1), 0
    if ending == offset then ending = nil end
    if not has_magic(data, offset) then return at, ending == at and ending end
    if run > 1 and ending and (ending == #data or are_good(data, ending, run - 1) ~= false) then return ending, ending end
    while at < (ending or #data) and wasted < 256 * (at - offset) + 4194304 do
        local is_good, cost = are_good(data, at, run)
        if is_good then return at, at end
        if is_good == nil and can_wait then return #data, nil, 1 end
        at, wasted = next_start(data, at + 1), wasted + cost
    end
    return ending or #data, ending or #data
end

local NOISE = define_expert("left_over.noise", "Bytes outside any message", "UNDECODED", "NOTE")

-- Shows the bytes up to `limit`: a message, or without an `ending` noise.
local function show_part(tvb, data, offset, pinfo, tree, separator, limit, ending, show)
    if ending or has_magic(data, offset) then
        return show(tvb, limit < #data and data:sub(1, limit) or data, offset, pinfo, tree, separator)
    end
    local range = tvb(offset, limit - offset)
    tree:add(proto, range):add(LEFT_OVER.id, range):add_proto_expert_info(NOISE.id)
    pinfo.cols.info = separator .. count_of(limit - offset, "byte") .. " of noise"
    return limit
end

-- Segments may hold several messages, or a part of one. The line of each goes after those before it.
local function dissect_flow(tvb, data, pinfo, tree, show)
    local offset = 0
    while offset < #data do
        local ending, missing = try_message(data, offset)
        local limit = #data -- only with finding
        if message.first_fault or not (ending or missing) then -- only with finding
            limit, ending, missing = end_of_damage(data, offset, ending, #data == tvb:reported_len())
        end
        if not ending and missing and #data - offset + missing <= MAX_REASSEMBLED and #data == tvb:reported_len() then
            -- Asking for a long part at once saves reading the message again with each segment.
            pinfo.desegment_offset = offset
            pinfo.desegment_len = missing > 4096 and missing or DESEGMENT_ONE_MORE_SEGMENT
            return
        end
        local separator = pinfo.private[NAME] and " | " or ""
        offset = show_part(tvb, data, offset, pinfo, tree, separator, limit, ending, show) -- only with finding
        offset = show(tvb, data, offset, pinfo, tree, separator) -- only with sequence
        pinfo.private[NAME] = "shown"
        pinfo.cols.info:fence()
    end
end

-- Whether the message goes to the server; nil where that is not known.
local to_server

local function find_direction(pinfo)
    local port, way = pinfo.match_uint, pinfo.p2p_dir
    local is_to, is_from = port == pinfo.dst_port, port == pinfo.src_port
    to_server = nil
    if pinfo.dst_port == 0 then return end
    if is_to ~= is_from then
        to_server = is_to
    elseif port == wtap_encaps.WIRESHARK_UPPER_PDU and (way == 0 or way == 1) then
        to_server = way == 0
    end
end

local function by_direction(setting, default, asking, answering)
    if to_server == nil or setting ~= default then return setting end
    if to_server then return asking end
    return answering
end

-- For each port that had a dissector: its table, its number and that dissector's name.
local contested = {}

local function bind(name, port)
    local ports = DissectorTable.get(name)
    local owner = ports:get_dissector(port)
    if owner and _VERSION ~= "Lua 5.2" then contested[#contested + 1] = { ports, port, tostring(owner) } end
    ports:add(port, proto)
end

-- Wireshark 4.4 gives a port back to its own dissector while it loads the preferences, after the plugins.
local function bind_again()
    for _, claim in ipairs(contested) do
        if tostring(claim[1]:get_dissector(claim[2])) == claim[3] then claim[1]:add(claim[2], proto) end
    end
    contested = {}
end

local function join_heuristic(list, dissector)
    local function accepts(tvb, pinfo, tree)
        local data, offset = raw_bytes(tvb), 0
        find_direction(pinfo) -- only with direction
        repeat
            local ending, clean = try_message(data, offset)
            if not (ending and clean and ending > offset and (ending == #data or is_flow(pinfo))) then
                return false
            end
            offset = ending
        until offset == #data
        -- Later segments may hold parts of messages, which would not pass this test.
        if list == "tcp" then pinfo.conversation = proto end
        dissector(tvb, pinfo, tree)
        return true
    end
    if not pcall(proto.register_heuristic, proto, list, accepts) then
        report_failure(NAME .. ": Wireshark has no heuristic list named " .. list)
    end
end

local NOT_HANDED_ON = define_expert("not_handed_on", "Payload not dissected", "UNDECODED", "NOTE")

local hand_offs = 0

local try_heuristics = DissectorTable.try_heuristics

local tvb_of = TvbRange.tvb

-- Gives the reason if it fails.
local function to_heuristics(list, tvb, pinfo, tree)
    return not pcall(try_heuristics, list, tvb, pinfo, tree) and "the heuristic list " .. list .. " failed"
end

-- Gives the reason if it fails. Dissectors are looked up late, so that the order of loading does not matter.
local function to_dissector(name, tvb, pinfo, tree)
    local dissector = Dissector.get(name)
    if not dissector then return "there is no dissector named " .. name end
    return not pcall(dissector.call, dissector, tvb, pinfo, tree) and name .. " could not read it to the end"
end

local function hand_over(range, deliver, name, pinfo, tree, branch)
    hand_offs = hand_offs + 1
    local reason = hand_offs > 16 and "payloads may nest 16 deep" or deliver(name, tvb_of(range), pinfo, tree)
    hand_offs = hand_offs - 1
    if reason then branch:add_proto_expert_info(NOT_HANDED_ON.id, NOT_HANDED_ON.title .. ": " .. reason) end
end

local function hand_on(pinfo, tree, branch)
    if not message.payload then return end
    -- A payload may come back to this dissector, which then begins another message.
    local more = message.more_payloads
    hand_over(message.payload, message.deliver, message.receiver, pinfo, tree, branch)
    for index = 1, more and #more or 0 do
        hand_over(more[index].range, more[index].deliver, more[index].name, pinfo, tree, branch)
    end
end

local function preference(name, value, least, most)
    if value == nil or (least and (value < least or value > most)) then
        stop(INVALID, "the preference " .. name .. " does not fit its type")
    end
    return value
end

local function from_hex(source)
    source = source:gsub("[%s:]", "")
    if source:gsub("%x%x", "") ~= "" then return nil end
    return (source:gsub("..", function(pair) return char(tonumber(pair, 16)) end))
end
