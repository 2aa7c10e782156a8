local MAX_FILE = 67108864

-- A file is ours if it has the magic, as pairs of an offset and bytes; without magic, if it reads clean.
local function is_ours(file, magic)
    for _, mark in ipairs(magic) do
        file:seek("set", mark[1])
        if file:read(#mark[2]) ~= mark[2] then return false end
    end
    file:seek("set", 0)
    local data = file:read(MAX_FILE + 1)
    if not data or #data > MAX_FILE then return false end
    if #magic > 0 then return true end
    local ending, clean, stream = try_message(data, 0)
    if not (ending and clean) then return false end
    show_queued(true) -- only with queue
    return not message.first_fault and math.max(ending, stream.reach) == #data
end

-- The file becomes one exported PDU. Wireshark's own readers come first, unless `ahead` is set.
-- A reader is not told that the user has chosen it. So one that takes no file stands just before ours and
-- judges for it: if that has not been asked, Wireshark is not guessing.
local function open_files(extensions, magic, ahead)
    local name = NAME .. ("\0"):rep(-#NAME % 4)
    local header = char(0, 12, floor(#name / 256), #name % 256) .. name .. "\0\0\0\0"
    local order, is_refused = ahead and "rms" or "r", false
    local handler = FileHandler.new(NAME .. " file", NAME, NAME .. " file", order)
    local judge = FileHandler.new(NAME .. " file test", NAME .. ".test", NAME .. " file test", order)
    local function read(file, _, frame)
        local data = file:read(MAX_FILE)
        if not data or data == "" then return false end
        frame.data, frame.encap = header .. data, wtap_encaps.WIRESHARK_UPPER_PDU
        frame.captured_length, frame.original_length = #header + #data, #header + #data
        frame.rec_type, frame.flags = wtap_rec_types.PACKET, wtap_presence_flags.CAP_LEN
        return 0
    end
    -- Wireshark 4.0 crashes if an argument is collected during the call, so each has a name.
    function judge.read_open(file, _)
        is_refused = not is_ours(file, magic)
        return false
    end
    function handler.read_open(file, capture)
        if is_refused then
            is_refused = false
            return false
        end
        file:seek("set", MAX_FILE)
        if (file:read(1) or "") ~= "" then return false end
        file:seek("set", 0)
        capture.encap, capture.snapshot_length = wtap_encaps.WIRESHARK_UPPER_PDU, 0
        return true
    end
    function handler.seek_read(file, capture, frame)
        file:seek("set", 0)
        return read(file, capture, frame) and true
    end
    handler.read, handler.extensions = read, extensions
    judge.read, judge.seek_read, judge.extensions = ignore, ignore, extensions
    -- A reader that goes ahead is put before all others, and any other after them.
    register_filehandler(ahead and handler or judge)
    register_filehandler(ahead and judge or handler)
end
