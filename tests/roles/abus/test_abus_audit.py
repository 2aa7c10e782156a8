"""Each rule has a capture that trips it, and one just within it that does not."""

import json

import pytest

from railbus.abus import line
from railbus.audit import Audit, audit, rules
from railbus.capture import Fault, Record, write_capture
from railcodecs import abus
from railcodecs.abus import Abus
from railspec.cli import main
from support.machines import tripped
from support.tools import need_shared

FRAME = 44 * 10 / 115200
ASK = Abus(payload=abus.ElementStatusRequest())
STATUS = Abus(payload=abus.ElementStatus(states=[2]))
PROCEED = Abus(payload=abus.ElementOrder(element=0, order=abus.Order.PROCEED))
PROCEEDING = Abus(payload=abus.ElementOrderReply(states=[2]))
AUTHORITY = Abus(payload=abus.MovementAuthority(train_id=20))
OTHER = Abus(destination=77, payload=abus.ElementStatusRequest())
DAMAGED = Record("abus", b"\x02\x0f", 0.0, fault=Fault.CUT_OFF, problems=("cut off",))


def at(time, package):
    return Record("abus", bytes(package), time)


def pair(time, request, reply, delay=0.001):
    return [at(time, request), at(time + FRAME + delay, reply)]


def uptime(time, ms, elements=0):
    reply = abus.ControllerStatus(uptime_ms=ms, element_count=elements)
    return pair(time, Abus(payload=abus.ControllerStatusRequest()), Abus(payload=reply))


def fec_uptime(time, ms):
    return pair(time, Abus(payload=abus.FecUptimeRequest()), Abus(payload=abus.FecUptime(uptime_ms=ms)))


def configure(time, *elements, result=0):
    """A clear, then adds of types on device 1."""
    adds = [abus.Configure(command=1, element_type=kind, device=1) for kind in elements]
    records = pair(time, Abus(payload=abus.Configure(command=0)), Abus(payload=abus.ConfigureReply()))
    for number, add in enumerate(adds, 1):
        records += pair(
            time + number / 50, Abus(payload=add), Abus(payload=abus.ConfigureReply(result=result))
        )
    return records


def ordered(time, order, *states):
    request = Abus(payload=abus.ElementOrder(element=0, order=order))
    return pair(time, request, Abus(payload=abus.ElementOrderReply(states=list(states))))


EMPTY = Abus(payload=abus.ElementStatus())
BREACHES = [
    ("slave_restart", [*uptime(0, 3504, 1), *uptime(1, 484)]),
    ("slave_restart", [*fec_uptime(0, 5000), *fec_uptime(60, 30000)]),
    ("slave_restart", [*pair(0, ASK, EMPTY), *uptime(60, 30000)]),
    ("slave_restart", [*uptime(0, 2**32 - 90000), *uptime(1, 500)]),
    ("lost_configuration", [*pair(0, ASK, STATUS), *pair(1, ASK, EMPTY)]),
    ("lost_configuration", [*configure(0, 10), *uptime(1, 5000)]),
    ("order_ignored", [*configure(0, 40), *ordered(1, 31, 2)]),
    ("order_ignored", [*configure(0, 52), *ordered(1, 5, 1)]),
    ("second_master", pair(0, bytes.fromhex("c9070ac81f") + bytes(15), PROCEEDING)),
    ("late_reply", pair(0, ASK, STATUS, delay=0.0101)),
    ("late_reply", [at(0, ASK), at(0.02, OTHER), at(0.025, STATUS)]),
    ("missing_reply", [*pair(0, ASK, STATUS), at(1, PROCEED), at(2, ASK)]),
    ("wrong_slave", pair(0, OTHER, STATUS)),
    ("wrong_destination", pair(0, ASK, Abus(destination=7, payload=abus.ElementStatus()))),
    ("wrong_type", pair(0, ASK, PROCEEDING)),
    ("wrong_train", pair(0, AUTHORITY, Abus(payload=abus.PositionReport(train_id=21)))),
    ("unasked_reply", [*pair(0, ASK, STATUS), at(0.01, STATUS)]),
    ("reply_to_broadcast", pair(0, Abus(destination=0, payload=abus.ElementStatusRequest()), STATUS)),
    ("early_request", pair(0, OTHER, ASK, delay=0.0099)),
    ("signal_overrun", [*pair(0, PROCEED, PROCEEDING), *pair(11.1, ASK, STATUS), *pair(12, ASK, STATUS)]),
    ("invalid_message", [at(0, bytes.fromhex("ffc90121") + bytes(16))]),
    ("damaged_frame", [DAMAGED, at(0.005, STATUS)]),
    ("line_problem", [Record("abus", bytes(ASK), 0.0, problems=("a framing error",))]),
]


@pytest.mark.parametrize(("rule", "records"), BREACHES)
def test_a_capture_trips_its_rule_alone(rule, records, tmp_path, capsys):
    with write_capture(tmp_path / "bus.pcapng") as writer:
        for record in records:
            writer.write(record)
    assert main(["audit", "--json", str(tmp_path / "bus.pcapng")]) == 1
    assert {json.loads(row)["rule"] for row in capsys.readouterr().out.splitlines()} == {rule}


def test_every_rule_has_a_capture():
    assert {rule for rule, _ in BREACHES} == set(rules("abus"))


@pytest.mark.parametrize(
    "records",
    [
        pair(0, ASK, STATUS, delay=0.01),
        pair(0, OTHER, ASK, delay=0.01),
        [at(0, STATUS), *pair(1, ASK, STATUS), at(2, ASK)],
        [
            *pair(0, ASK, STATUS),
            at(1, AUTHORITY),
            at(2, Abus(package_type=99, payload=bytes(17))),
            at(3, ASK),
        ],
        [*pair(0, PROCEED, PROCEEDING), *pair(9, PROCEED, PROCEEDING), *pair(18, ASK, STATUS)],
        [*pair(0, ASK, STATUS), *pair(20, ASK, STATUS)],
        [*uptime(0, 1000), *uptime(3600, 3_550_000)],
        [*uptime(0, 2**32 - 500), *uptime(1, 500)],
        [*uptime(0, 0), *uptime(0.1, 0)],
        [*pair(0, ASK, STATUS), *configure(1), *pair(2, ASK, EMPTY)],
        [*configure(0, 30), *ordered(1, 32, 2), *pair(20, ASK, STATUS)],
        [at(None, OTHER), at(None, ASK), at(None, STATUS)],
        [at(0, ASK), Record("abus", bytes(OTHER), 0.001, interface="second"), at(0.005, STATUS)],
    ],
)
def test_what_is_within_the_rules_is_clean(records):
    assert tripped(records) == []


def test_a_restart_tells_what_it_has_cost():
    (breach,) = audit([*uptime(0, 3504, 3), *uptime(1, 484), *pair(2, ASK, EMPTY)])
    assert breach.device == "slave 201" and breach.detail.endswith("its elements fell from 3 to 0")


def test_a_clear_that_cannot_be_read_is_known_by_its_reply():
    assert tripped([*pair(0, ASK, STATUS), DAMAGED, configure(1)[1], *pair(2, ASK, EMPTY)]) == [
        "damaged_frame"
    ]


@pytest.mark.parametrize(
    ("text", "records"),
    [
        ("refused: bad device number, which still uses up", configure(0, 10, result=1)),
        ("on a device that another one has", configure(0, 10, 21)),
        ("may add a second element", [*configure(0, 10)[:3], *configure(1, 10)[2:]]),
        ("not configured", ordered(0, 31)),
        ("does not suit", [*configure(0, 10), *ordered(1, 31, 0)]),
        ("a semaphore drops", [*configure(0, 21), *ordered(0.5, 32, 1)]),
        ("has not answered yet", [at(0, ASK), at(1, ASK)]),
    ],
)
def test_a_masters_slip_is_a_note(text, records):
    run = Audit()
    assert {breach.rule for breach in run.run(records)} <= {"missing_reply"}
    (note,) = run.notes
    assert note.startswith("slave 201: ") and text in note


def test_the_firmware_keeps_the_rules():
    rows = [json.loads(row) for row in need_shared("vectors/abus_ec.jsonl").read_text().splitlines()]
    records = [
        at(row["time_ms"] / 1000 + delay, bytes.fromhex(row[key]))
        for row in rows
        for key, delay in (("request", 0), ("reply", 0.005))
        if key in row
    ]
    assert len(records) == 65 and tripped(records) == []


def test_a_timed_log_of_the_line(tmp_path, capsys):
    log = tmp_path / "serial.log"
    lines = [("12:00:00.000", ASK), ("12:00:00.020", STATUS)]
    log.write_text("".join(f"{stamp} {line.frame(bytes(each)).hex(' ')}\n" for stamp, each in lines))
    assert main(["audit", str(log)]) == 1
    assert (
        "frame 2  abus late_reply: slave 201 starts 16.2 ms after the end of frame 1"
        in capsys.readouterr().out
    )
    assert main(["audit", "--slack", "16ms", str(log)]) == 0


def test_raw_bytes_of_the_line_have_no_times(tmp_path, capsys):
    (tmp_path / "line.bin").write_bytes(b"\xff" + line.frame(bytes(OTHER)) + line.frame(bytes(STATUS)))
    assert main(["audit", str(tmp_path / "line.bin")]) == 1
    out, err = capsys.readouterr()
    assert "wrong_slave" in out and "1 breach in 2 frames" in out and "no rule on timing" in err
