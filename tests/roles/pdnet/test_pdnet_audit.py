"""Each rule has a capture that trips it, and one just within it that does not."""

import json
from dataclasses import replace

import pytest

from railbus.audit import Audit, audit
from railbus.capture import Record, write_capture
from railbus.pdnet.line import DumpDecoder, MemoryImage
from railbus.pdnet.rules import AUDITOR
from railcodecs.pdnet import InputArea, OutputArea, Pdnet
from railspec.cli import main
from support.machines import run_shipped, tripped

UNNAMED = InputArea(
    diagnosis=1, station_count=1, awaiting_naming=True, master_connected=True, master_recent=True
)
SLAVE = replace(UNNAMED, awaiting_naming=False, named=True, own_address=2, master_alive=1)
LOST = replace(SLAVE, master_connected=False, master_alive=0)
PERMISSION = bytes([250, 140, 3, 0, 255, 31, 0])
RESTART, ASK, USER, RENAMING = bytes([250, 255]), bytes([250, 240]), bytes([11, 1]), bytes([199, 1])


def record(area, time, telegram):
    head = bytes(Pdnet(image=area))[: 2 + 10]
    return Record("pdnet", (head + bytes([len(telegram), 0]) + telegram).ljust(130, b"\0"), time)


def sent(count, telegram=USER, time=0.0, **fields):
    return record(OutputArea(tx_sync_a=count, **fields), time, telegram)


def shown(status, time=0.0, telegram=b"", **fields):
    return record(replace(status, **fields), time, telegram)


def life_list(stations=(1, 2), count=2, low=2):
    return bytes([251, 240, 68, 0, *(address in stations for address in range(64)), 1, count, low, 255])


def answered(time, status=SLAVE, **fields):
    return shown(status, time, life_list(**fields), tx_sync_e=1, rx_sync_e=1)


def late_list(time):
    gone = replace(LOST, master_recent=False)
    return [shown(LOST), sent(1, ASK, time), answered(time, gone)]


def railway(flags="000001000000", tx=129, head="dd011600", more=b"", station=2):
    """The reply of a slave, with its first six flags as given."""
    telegram = bytes.fromhex(head + flags) + bytes([0, 0, 1, 1, *bytes(6), 129, 9, tx, 255, 0, tx]) + more
    return [shown(SLAVE, 0, telegram, station=station)]


def poked(record, offset, value=1):
    data = bytearray(record.data)
    data[2 + offset] = value
    return replace(record, data=bytes(data))


def restart(call):
    return [shown(SLAVE), sent(1, call, 1), shown(UNNAMED, 2)]


def wiped(time):
    return Record("pdnet", b"\1" + bytes(129), time)


# The rule, a capture that trips it once, and a capture that is clean.
CASES = [
    ("skipped_sync", [sent(4), sent(6)], [sent(4), sent(5)]),
    ("skipped_sync", [sent(255), sent(1)], [sent(255), sent(0), sent(1)]),
    ("skipped_sync", [sent(9), sent(8)], [sent(255, RESTART), sent(1)]),
    (
        "skipped_sync",
        [shown(SLAVE, 0, USER, rx_sync_e=count) for count in (7, 9)],
        [shown(SLAVE, 0, USER, rx_sync_e=7), shown(UNNAMED)],
    ),
    ("unannounced_telegram", [sent(4), sent(4, ASK)], [sent(4), sent(4, ASK), sent(5, ASK), sent(5, ASK)]),
    (
        "overwritten_telegram",
        [sent(5), sent(6), shown(SLAVE, tx_sync_e=4), shown(SLAVE, tx_sync_e=4)],
        [sent(255), sent(0), shown(SLAVE, tx_sync_e=255)],
    ),
    (
        "false_acknowledgement",
        [shown(SLAVE, rx_sync_e=3), sent(2, rx_sync_a=4)],
        [shown(SLAVE, rx_sync_e=3), sent(2, rx_sync_a=3)],
    ),
    ("reserved_type", [sent(1, RENAMING)], [sent(1, bytes([198]))]),
    ("reserved_type", [shown(SLAVE, 0, bytes([10]))], [shown(SLAVE, 0, bytes([11]))]),
    ("malformed_call", [sent(1, RESTART + b"\0")], [sent(1, RESTART)]),
    ("malformed_call", [sent(1, bytes([250, 2]))], [sent(1, bytes([250, 1]))]),
    ("malformed_call", [sent(1, PERMISSION, station=2)], [sent(1, PERMISSION)]),
    ("malformed_call", [sent(1, PERMISSION[:5] + b"\0\0")], [sent(1, PERMISSION[:6] + b"\7")]),
    ("malformed_reply", railway(more=b"\0"), railway()),
    ("malformed_reply", railway(head="dd0b1700", more=b"\0"), railway(head="dd0b1600")),
    ("malformed_reply", railway(head="ddff1600"), [shown(SLAVE, 0, bytes([251, 1, 1, 0, 7]))]),
    ("malformed_reply", railway("020001000000"), railway("010001000101")),
    ("malformed_reply", [shown(SLAVE, 0, life_list() + b"\0")], [shown(SLAVE, 0, life_list())]),
    ("malformed_reply", [shown(SLAVE, 0, bytes([199, 5]))], [shown(SLAVE, 0, RENAMING)]),
    ("malformed_reply", [shown(SLAVE, 0, RENAMING + b"\0")], [shown(SLAVE, 0, RENAMING)]),
    ("reserved_byte", [poked(sent(1), 9)], [poked(sent(1), 7)]),
    ("reserved_byte", [poked(shown(SLAVE), 11)], [poked(shown(SLAVE), 127)]),
    ("cannot_operate", [shown(SLAVE, diagnosis=0)], [shown(SLAVE)]),
    ("cannot_operate", [wiped(0), wiped(1.1)], [wiped(0), wiped(0.5), shown(UNNAMED, 2)]),
    ("controller_restart", restart(USER), restart(RESTART)),
    ("controller_restart", restart(USER), [shown(LOST), *restart(USER)[1:]]),
    (
        "controller_restart",
        *(
            [replace(sent(1, bytes([220, 255]), station=station), interface="other"), *restart(USER)]
            for station in (3, 2)
        ),
    ),
    ("status_conflict", [shown(SLAVE, master_alive=0)], [shown(UNNAMED)]),
    ("status_conflict", [shown(LOST, master_alive=1)], [shown(LOST)]),
    ("status_conflict", railway("000001010000"), railway("000001010000", station=1)),
    ("status_conflict", railway(tx=128), railway(tx=200)),
    ("status_conflict", *(railway(flags, 128, "fb011600") for flags in ("000101000000", "000100000000"))),
    ("train_size", *([answered(0, stations=(1, low), low=low)] for low in (9, 8))),
    ("reserved_aux_value", *([sent(1, bytes([250, 142, 2, 0, 255, value]))] for value in (128, 129))),
    ("not_allowed_now", [shown(SLAVE), sent(1, PERMISSION)], [shown(UNNAMED), sent(1, PERMISSION)]),
    (
        "not_allowed_now",
        [shown(UNNAMED), sent(1), shown(UNNAMED, tx_sync_e=1)],
        [shown(UNNAMED), sent(1), shown(SLAVE, tx_sync_e=1)],
    ),
    ("missing_reply", *([sent(1, ASK), answered(time)] for time in (1.001, 1))),
    ("unexpected_reply", [sent(1), answered(0)], [sent(1, ASK), answered(0)]),
    ("status_conflict", [shown(SLAVE, is_master=True)], [shown(SLAVE, is_master=True, own_address=1)]),
    ("status_conflict", [shown(UNNAMED, master_recent=False)], [shown(LOST, master_recent=False)]),
    ("train_size", *([shown(SLAVE, station_count=count)] for count in (9, 8))),
    ("train_size", *([shown(SLAVE, own_address=address)] for address in (56, 57))),
    (
        "address_change",
        [shown(SLAVE), shown(SLAVE, own_address=3)],
        [shown(SLAVE), shown(UNNAMED), shown(SLAVE, own_address=3)],
    ),
    ("slow_naming", *([sent(1, PERMISSION), shown(UNNAMED, time, tx_sync_e=1)] for time in (3.001, 3))),
    ("false_renaming", *([shown(SLAVE, 0, RENAMING, station=station)] for station in (3, 1))),
    ("life_list_conflict", [answered(0, count=4)], [answered(0, stations=[1])]),
    ("life_list_conflict", [answered(0, low=1)], [answered(0, stations=[1], count=1, low=0)]),
    ("late_master_timeout", *([shown(LOST), shown(LOST, time)] for time in (5.001, 5))),
    ("stale_life_list", late_list(12.001), late_list(12)),
    (
        "renaming_ignored",
        *([sent(1), shown(SLAVE, 0, RENAMING, tx_sync_e=1), sent(2, RESTART, time)] for time in (1.001, 1)),
    ),
]


@pytest.mark.parametrize(("rule", "bad", "good"), CASES, ids=[case[0] for case in CASES])
def test_a_rule_trips_and_holds(rule, bad, good):
    assert tripped(bad) == [rule]
    assert tripped(good) == []


def test_every_rule_has_a_case():
    assert {rule for rule, _, _ in CASES} == set(AUDITOR.rules)


@pytest.mark.parametrize(
    ("text", "records"),
    [
        ("offsets 2 to 7 of the output area are reserved", [poked(sent(1), 7)]),
        ("bits of the status flags are reserved", [poked(shown(SLAVE), 7, 0x83)]),
        ("bytes of a railway status are reserved", [poked(railway()[0], 22)]),
        ("the master is lost", [shown(SLAVE), shown(LOST)]),
        ("the number of stations falls", [shown(SLAVE, station_count=3), shown(SLAVE)]),
        ("station 2 is unnamed again", [shown(SLAVE), shown(UNNAMED, 5)]),
        ("is blank", [wiped(0)]),
    ],
)
def test_what_breaks_no_rule_is_a_note(text, records):
    run = Audit()
    assert not list(run.run(records))
    (note,) = run.notes
    assert text in note


@pytest.mark.parametrize(
    "records",
    [
        [shown(SLAVE, 0, USER, rx_sync_e=1), *[shown(SLAVE, 1, USER, rx_sync_e=1, diagnosis=0)] * 2],
        [shown(SLAVE, diagnosis=0), sent(1)],
        [shown(SLAVE, diagnosis=0)],
    ],
)
def test_a_failed_controller_shows_in_dumps_and_in_the_summary(records):
    decoder = DumpDecoder()
    picked = [*decoder.feed(_dump(records[:1]) + _dump(records) * 2), *decoder.close()]
    assert tripped(picked) == ["cannot_operate"]
    assert "cannot operate" in str(Pdnet.parse(picked[-1].data))


def _dump(records):
    memory = bytearray(2048)
    for each in records:
        start = int.from_bytes(each.data[:2])
        memory[start : start + 128] = each.data[2:]
    return bytes(memory)


def test_each_interface_is_a_memory_of_its_own():
    assert tripped([replace(sent(4), interface="one"), replace(sent(9), interface="other")]) == []


@pytest.fixture(scope="module")
def captures():
    records = run_shipped("pdnet/coupling").simulation.records
    return [[each for each in records if each.interface == car] for car in ("north_cab", "south_coach")]


def dumps_of(records):
    image = MemoryImage()
    return [image.feed(each.data) for each in records]


def test_a_capture_may_start_anywhere(captures):
    for records in captures:
        for start in range(len(records)):
            assert tripped(records[start:]) == [], start


def test_dumps_across_restarts_audit_clean(captures):
    for records in captures:
        decoder = DumpDecoder()
        picked = [
            found
            for each, dump in zip(records, dumps_of(records), strict=True)
            for found in decoder.feed(dump, each.time)
        ]
        assert len(picked) > 15 and list(audit(picked)) == []


@pytest.mark.parametrize("kind", ["capture", "dumps"])
def test_the_command_reports_a_skip_once(kind, tmp_path, capsys):
    records, path = [sent(1, time=1), sent(2, time=2), sent(4, time=3)], tmp_path / "input"
    if kind == "dumps":
        path.write_bytes(b"".join(dumps_of(records)))
    else:
        with write_capture(path) as writer:
            for each in records:
                writer.write(each)
    assert main(["audit", str(path), "--json", *["-p", "pdnet", "--from", "line"] * (kind == "dumps")]) == 1
    (breach,) = map(json.loads, capsys.readouterr().out.splitlines())
    assert (breach["frame"], breach["rule"]) == (3, "skipped_sync")
    assert "TxSyncA went from 2 to 4" in breach["detail"]


def test_dumps_may_hide_a_restart_before_the_first_telegram_of_the_plc():
    records = [shown(SLAVE, 0, USER, rx_sync_e=4), sent(1, PERMISSION)]
    assert tripped([replace(each, place="dump 1") for each in records]) == []
