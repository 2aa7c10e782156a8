import pytest

from railbus.analysis import statistics
from railbus.audit import pairing
from railbus.capture import Record, read_capture, write_capture

SPEC = """
meta: {id: meter}
-source: '{is_reply ? "meter " + unit.to_s : "hub"}'
-destination: '{is_reply ? "hub" : "meter " + unit.to_s}'
-exchange: {request: not is_reply, reply: is_reply, key: unit}
seq:
  - {id: unit, type: u1}
  - {id: code, type: u1, enum: code}
  - {id: body, size: 1, type: {switch-on: code, cases: {code::ask: ask, code::low: level, code::high: level}}}
instances:
  is_reply: {value: code != code::ask}
types:
  ask: {}
  level: {seq: [{id: level, type: u1, valid: {max: 100}}]}
enums:
  code: {0: ask, 1: low, 2: high}
"""
LOG = """
1.0 010000
1.1 010105
2.0 020000
2.5 020250
3.0 010000
3.3 010900
4.0 020000
5.0 020000
5.1 0201ff
6.0 020000
16.0 010000
16.2 010106
17.0 010000
"""


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    (path := tmp_path_factory.mktemp("meter") / "meter.ksy").write_text(SPEC)
    return path


@pytest.fixture
def stats(railspec, spec):
    return lambda *options, log=LOG: railspec("stats", "-p", spec, "--json", *options, stdin=log).rows[0]


def counts(found, table):
    return {row[table]: row["messages"] for row in found[f"{table}s"]}


def exchanges(found):
    return {
        row["peer"]: [row[key] for key in ("answered", "unanswered", "unclear")] for row in found["peers"]
    }


def test_counts_and_silences(stats):
    found = stats()
    assert [found[key] for key in ("messages", "bytes", "faulty", "first", "seconds")] == [13, 39, 1, 1, 16]
    assert counts(found, "type") == {"ask": 8, "level (low)": 2, "level (high)": 1, "meter (9)": 1}
    assert counts(found, "sender") == {"hub": 8, "meter 1": 3, "meter 2": 1}
    assert counts(found, "fault") == {"invalid Meter.body.level": 1}
    assert found["silences"][0] == {"seconds": 10, "since": 6, "until": 16}
    assert found["senders"][2]["silence"] == {"seconds": 14.5, "since": 2.5, "until": 17}


def test_without_a_switch_the_first_enum_tells_the_types_apart(railspec, tmp_path):
    (path := tmp_path / "flat.ksy").write_text(SPEC.replace("  - {id: body,", "# "))
    found = railspec("stats", "-p", path, "--json", stdin="0100\n0101\n0101\n0107").rows[0]
    assert counts(found, "type") == {"meter (low)": 2, "meter (ask)": 1, "meter (7)": 1}


def test_response_times_and_unanswered_requests(stats):
    found = stats()
    assert exchanges(found) == {"meter 2": [1, 2, 1], "meter 1": [3, 0, 1]}
    worst, other = found["peers"]
    assert (worst["first_unanswered"], worst["last_unanswered"]) == (4, 6)
    assert other["response"] == {"min": 0.1, "median": 0.2, "p99": 0.3, "max": 0.3, "max_at": 3}


@pytest.mark.parametrize(
    "options, messages, wanted",
    [
        (["--where", "not is_reply and unit == 1"], 4, {"meter 1": [3, 0, 1]}),
        (["--where", "level == 5"], 1, {"meter 1": [1, 0, 0]}),
        (["--since", "1.05", "--until", "2.2"], 2, {"meter 2": [1, 0, 0]}),
        (["--at", "4"], 1, {"meter 2": [0, 1, 0]}),
    ],
)
def test_a_reply_that_is_not_selected_still_answers(stats, options, messages, wanted):
    found = stats(*options)
    assert (found["messages"], exchanges(found)) == (messages, wanted)


def test_an_input_without_times(railspec, spec, stats):
    found = stats(log="010000\n010105")
    assert (found["first"], found["silences"], found["peers"][0]["response"]) == (None, [], None)
    done = railspec("stats", "-p", spec, stdin="010000\n010105")
    assert (done.status, done.errors) == (0, "") and "sender   messages\nhub             1\n" in done.text


def test_memory_is_bounded(stats, monkeypatch):
    monkeypatch.setattr(statistics, "_MAX_ROWS", 2)
    monkeypatch.setattr(pairing, "_MAX_OPEN", 1)
    found = stats(log="".join(f"{unit}.0 {unit:02x}0000\n" for unit in range(1, 6)))
    assert exchanges(found) == {"(others)": [0, 2, 1], "meter 1": [0, 1, 0], "meter 2": [0, 1, 0]}


def test_a_device_on_a_network_is_one_over_all_its_connections(railspec, tmp_path):
    request, reply = bytes.fromhex("000100000006010300000001"), bytes.fromhex("0001000000050103020007")
    with write_capture(path := tmp_path / "network.pcapng") as writer:
        for number in range(3):
            ends = f"192.0.2.1:{40000 + number}", "192.0.2.2:502"
            for data, (source, destination) in (request, ends), (reply, ends[::-1]):
                way = {"source": source, "destination": destination, "to_server": data == request}
                writer.write(Record("modbus_tcp", data, number, interface=ends[0], transport="tcp", **way))
    found = railspec("stats", path, "--json").rows[0]
    assert counts(found, "sender") == {"192.0.2.1": 3, "192.0.2.2:502": 3}
    assert exchanges(found) == {"192.0.2.2:502": [3, 0, 0]}


def test_a_capture_that_is_cut_off_is_counted_so_far(railspec, tmp_path):
    with write_capture(path := tmp_path / "bus.pcapng") as writer:
        for time, interface in enumerate(["north\x1b[2J", "south", "south", "south"]):
            writer.write(Record("abus", b"\xc9\xff\1".ljust(20, b"\0"), time, interface=interface))
    path.write_bytes(path.read_bytes()[:-10])
    done = railspec("stats", path, "--since", 0, "-w", cut := tmp_path / "cut.pcapng")
    assert done.status == 1 and "255 (north\\x1b[2J)" in done.text and "255 (south)" in done.text
    assert len([each for each in read_capture(cut) if not each.fault]) == 3
