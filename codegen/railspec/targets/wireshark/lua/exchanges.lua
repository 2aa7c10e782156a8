local RESPONSE_IN = define_field("response_in", "Response in", "FRAMENUM", { names = frametype.RESPONSE })

local RESPONSE_TO = define_field("response_to", "Response to", "FRAMENUM", { names = frametype.REQUEST })

local RESPONSE_TIME = define_field("response_time", "Response time", "RELATIVE_TIME")

local UNANSWERED = define_expert("unanswered", "No response to this request", "SEQUENCE", "NOTE")

-- Each key has a thread. In it, a request's frame gives its reply's (0 if none), a reply's gives minus its
-- request's, and `latest` or a client's address gives the frame of the last request.
local threads, times_seen = {}, {}

local function forget_exchanges()
    threads, times_seen = {}, {}
end

-- Where there are ports, a reply belongs first to the client that it is sent to.
local function remember(thread, frame, pinfo, asks, answers)
    local port_type = pinfo.port_type
    times_seen[frame] = pinfo.rel_ts
    if answers then
        local request = thread[port_type == 0 and "latest" or tostring(pinfo.dst) .. " " .. pinfo.dst_port]
        if not request and port_type ~= TCP and thread[thread.latest] == 0 then request = thread.latest end
        -- What may be either, like an echo, is a reply only while a request waits for one.
        if request and request ~= frame and (thread[request] == 0 or not asks) then
            thread[frame] = -request
            if thread[request] == 0 then thread[request] = frame end
            return
        end
    end
    if asks then
        thread[frame], thread.latest = 0, frame
        if port_type ~= 0 then thread[tostring(pinfo.src) .. " " .. pinfo.src_port] = frame end
    end
end

local function link_exchange(value, pinfo, branch, role_in_exchange)
    local ok, asks, answers, key = pcall(role_in_exchange, value)
    if not (ok and key) then return end
    local thread, frame, visited = threads[key] or {}, pinfo.number, pinfo.visited
    threads[key] = thread
    if not visited then remember(thread, frame, pinfo, asks, answers) end
    local partner = thread[frame]
    if partner == 0 then
        if visited then branch:add_proto_expert_info(UNANSWERED.id) end
    elseif partner and partner > 0 then
        output.generated(output.add(branch, RESPONSE_IN.id, partner))
    elseif partner and output == TO_TREE then
        local delay = times_seen[frame] - times_seen[-partner]
        local sign, nanoseconds = delay < 0 and -1 or 1, floor(math.abs(delay) * 1e9 + 0.5)
        output.generated(output.add(branch, RESPONSE_TO.id, -partner))
        delay = NSTime.new(sign * floor(nanoseconds / 1e9), sign * (nanoseconds % 1e9))
        output.generated(output.add(branch, RESPONSE_TIME.id, delay))
    end
end
