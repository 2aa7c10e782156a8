"""Where the firmware is less forgiving than a master may expect. It is the source of every value here."""

import json

import pytest

from railbus.abus import line
from railbus.abus.controller import ElementController
from railbus.audit import audit
from railbus.capture import Record
from railbus.simulation import Simulation
from railcodecs.abus import Abus
from support.tools import need_shared

CLEAR, STATUS, REFUSED = "1400", "01", "14016301"
POINT, SEMAPHORE, SIGNAL, BARRIER = "14010a01", "14011502", "14012801", "14012003"


class Bench:
    def __init__(self):
        self.simulation, self.sent = Simulation(), []
        self.controller = ElementController(self.simulation, "ec", self.sent.append, 201)
        self.controller.start()

    def ask(self, time, package):
        self.simulation.run(max(0, time - self.simulation.now))
        self.sent.clear()
        self.controller.receive(line.frame(bytes.fromhex(package).ljust(20, b"\0")))
        self.simulation.run(0.002)
        return self.sent[0] if self.sent else None

    def payload(self, time, request):
        (record,) = line.Deframer().feed(self.ask(time, f"c9ff{request}"))
        return Abus.parse(record.data).payload


def order(number):
    return f"0a00{number:02x}"


# Requests by their time, and then the state of element 0 by its time.
CASES = {
    "a refused add revives": ({0: SIGNAL, 1: order(32), 2: CLEAR, 3: REFUSED}, {4: 2}),
    "a cleared timer stands still": ({0: SIGNAL, 1: order(32), 2: CLEAR, 60: REFUSED}, {68.9: 2, 69.1: 1}),
    "a revived element obeys": ({0: BARRIER, 1: CLEAR, 2: REFUSED, 3: order(21)}, {4: 4, 15.1: 1}),
    "an accepted add replaces": ({0: BARRIER, 1: order(21), 2: CLEAR, 3: SIGNAL}, {4: 1, 20: 1}),
    "a new point finishes the drive": ({0: POINT, 1: order(13), 11.2: CLEAR, 50: POINT}, {69.9: 0, 70.1: 5}),
    "to the left too": ({0: POINT, 1: order(12), 1.1: CLEAR, 5: POINT}, {5.4: 0, 5.6: 6}),
    "and keeps the hold": ({0: POINT, 1: order(13), 1.1: CLEAR, 5: POINT}, {35: 0, 35.2: 5}),
    "a semaphore's time runs on in a point": (
        {0: SEMAPHORE, 2: order(32), 3: CLEAR, 4: POINT},
        {13.5: 0, 13.7: 5},
    ),
    "a request at the very end of a time comes first": ({0: SIGNAL, 1: order(32)}, {11: 2, 11.01: 1}),
}


@pytest.mark.parametrize(("requests", "states"), CASES.values(), ids=CASES)
def test_a_slot_outlasts_a_clear(requests, states):
    bench = Bench()
    for time, request in requests.items():
        bench.payload(time, request)
    assert {time: bench.payload(time, STATUS).states[0] for time in states} == states


def test_the_last_nibble_is_the_next_slot_until_the_power_fails():
    bench = Bench()
    for request in (POINT, SIGNAL, CLEAR, POINT):
        bench.payload(0, request)
    assert bench.payload(0, STATUS).reserved == 1
    bench.controller.start()
    bench.payload(0, POINT)
    assert bench.payload(0, STATUS).reserved == 0


@pytest.mark.parametrize("sender", ["00", "07", "46", "c9"])
def test_any_sender_is_answered_as_the_master_is(sender):
    # Read as a reply, this order would have 200 states.
    assert Bench().ask(0, f"c9{sender}0ac81f") == Bench().ask(0, "c9ff0ac81f") is not None
    assert Bench().ask(0, f"ff{sender}01") is None


def test_every_timed_reply_is_the_firmwares_and_audits_clean():
    rows = [json.loads(row) for row in need_shared("vectors/abus_ec_timed.jsonl").read_text().splitlines()]
    for run in {row["run"] for row in rows}:
        bench, records = Bench(), []
        for row in (row for row in rows if row["run"] == run):
            time, reply = row["ms"] / 1000, bytes.fromhex(row["reply"] or "")
            assert bench.ask(time, row["request"]) == (line.frame(reply) if reply else None), row
            records.append(Record("abus", bytes.fromhex(row["request"]), time))
            records += [Record("abus", reply, time + 0.005)] * bool(reply)
        assert list(audit(records)) == []
    assert len(rows) == 800
