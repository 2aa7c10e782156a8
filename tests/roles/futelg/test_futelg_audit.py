"""Each audit rule, with a capture that trips it and the nearest one that does not."""

import json

import pytest

from railbus.audit import Audit, audit
from railbus.capture import Record, read_capture, write_capture
from railbus.futelg.line import air_bits
from railbus.futelg.rules import FutelgAuditor
from railcodecs import futelg as codec
from railcodecs.futelg import Futelg, Opcode
from railspec.cli import main
from support.futelg import simulate
from support.machines import tripped


def telegram(body, opcode=None):
    return bytes(Futelg(opcode=opcode, body=body))


def idle(**fields):
    return telegram(codec.IdleCall(**{"station_kind": 1, **fields}))


def speech(**fields):
    return telegram(codec.PhoneInCall(**{"rail_phone": True, "power_adjust": 1, **fields}))


def records(*telegrams):
    """Each is bytes, or a time and bytes."""
    pairs = (each if isinstance(each, tuple) else (None, each) for each in telegrams)
    return [Record("futelg", data, time) for time, data in pairs]


RAIL, TEST = idle(rail_station=True, station_kind=0), idle(station_kind=0)
PUBLIC_PHONE = speech(rail_phone=False, power_adjust=0)
EM, NUG = telegram(codec.Registration()), telegram(codec.CallTransfer(), Opcode.NUG_R)
HOLD, RELEASE = telegram(codec.StationInCall(distance=7)), telegram(codec.StationRelease())
SLOTS = [(0.6 * index, idle(time_slot=8 * index)) for index in range(4)]
BASE = [(0.6 * index, idle(time_slot=8 * index % 32)) for index in range(20)]
STRANGER = telegram(codec.Registration(subscriber_number=2))
VWG = telegram(codec.CallRequest())


def asking(*answers):
    """Three registrations among the idle calls."""
    return sorted([*BASE, *((time, EM) for time in (1.2, 3.6, 6.0)), *answers], key=lambda each: each[0])


CASES = {
    "rail_phone_power_adjust": ([speech(power_adjust=0)], [PUBLIC_PHONE]),
    "rail_phone_flag": ([speech(), PUBLIC_PHONE], [speech(), RELEASE, PUBLIC_PHONE]),
    "test_station_ban": ([TEST, EM, speech()], [RAIL, EM, speech()]),
    "neighbour_support": ([speech(), NUG], [PUBLIC_PHONE, NUG]),
    "rail_station_kind": ([idle(rail_station=True)], [RAIL]),
    "rail_station_flag": (
        [RAIL, telegram(codec.StationHandover())],
        [RAIL, telegram(codec.StationHandover(rail_station=True))],
    ),
    "registration_barred": ([idle(barring=2), EM], [idle(), idle(barring=2), EM]),
    "handover_values": (
        [RAIL, telegram(codec.StationHandover(rail_station=True, handover_averaging=3))],
        [idle(), telegram(codec.StationHandover(handover_averaging=3))],
    ),
    "call_barred": ([idle(barring=1), VWG], [idle(barring=1), telegram(codec.PhoneRequest(), Opcode.SRG_R)]),
    "wrong_cell": (
        [*[HOLD] * 5, speech(distance=7, cell_number=9)],
        [HOLD, speech(distance=7, cell_number=9)],
    ),
    "echo": ([*[HOLD] * 5, speech(distance=8)], [*[HOLD] * 5, speech(distance=7)]),
    "call_supervision": ([speech(), *[HOLD] * 19], [speech(), *[HOLD] * 18]),
    "slot_timing": ([*SLOTS, (2.403, idle())], [*SLOTS, (4.801, idle())]),
}


@pytest.mark.parametrize("rule", FutelgAuditor.rules)
def test_rule(rule, tmp_path):
    for telegrams, found in zip(CASES[rule], ([rule], []), strict=True):
        with write_capture(tmp_path / "air.pcapng") as writer:
            for record in records(*telegrams):
                writer.write(record)
        assert tripped(read_capture(tmp_path / "air.pcapng")) == found


def test_j_0_in_the_set_up_is_reported_once_y_shows_a_railway_phone():
    seizure = telegram(codec.PhoneSignal(power_adjust=0))
    stranger = telegram(codec.PhoneSignal(power_adjust=0, subscriber_number=2))
    (breach,) = audit(records((1.5, seizure), (2, stranger), (3, speech())))
    assert (breach.time, breach.frame, breach.detail) == (1.5, 1, "railway phone 0-0-0 sends J = 0 in BEL(K)")
    assert tripped(records(seizure, PUBLIC_PHONE, RELEASE, speech())) == []


def test_only_a_test_phone_sends_y_0_to_a_railway_station():
    assert tripped(records(RAIL, PUBLIC_PHONE)) == ["rail_phone_flag"]
    assert tripped(records(RAIL, speech(rail_phone=False, test_phone=True))) == []


def test_a_poor_clock_and_a_capture_of_one_direction_are_no_breach():
    assert tripped(records(*((index * 0.71, idle()) for index in range(9)))) == []
    assert tripped(records(*[HOLD] * 40)) == []


def test_an_unassigned_opcode_is_no_breach_but_a_short_telegram_is():
    assert tripped(records(b"\x3f" + bytes(8), bytes(5))) == ["invalid_message"]


@pytest.fixture(scope="module")
def call():
    actions = [{"at": 8, "do": "dial", "device": "train", "number": "1"}]
    fault = {"at": 13, "for": 0.6, "fault": "wrong_fields", "device": "train", "fields": {"power_adjust": 0}}
    return simulate(16, actions=actions, faults=[fault]).records


def test_a_capture_may_start_anywhere(call):
    for start in range(0, len(call), 7):
        assert set(tripped(call[start:])) <= {"rail_phone_power_adjust"}


def test_the_command_finds_j_0_in_air_bits(call, tmp_path, capsys):
    path = tmp_path / "air.txt"
    path.write_text("".join(f"{air_bits(record.data)}\n" for record in call))
    assert main(["audit", "--json", "-p", "futelg", str(path)]) == 1
    (breach,) = map(json.loads, capsys.readouterr().out.splitlines())
    assert breach["rule"] == "rail_phone_power_adjust"
    assert Futelg.parse(call[breach["frame"] - 1].data).body.power_adjust == 0


def test_a_phone_without_speech_is_judged_only_if_it_is_named(railspec):
    seizures = [telegram(codec.PhoneSignal(power_adjust=0, subscriber_number=number)) for number in (1, 2)]
    text = "\n".join(each.hex() for each in (*seizures, PUBLIC_PHONE))

    def run(*named):
        return railspec(
            "audit", "-p", "futelg", "--json", *(f"--assume={each}" for each in named), stdin=text
        )

    assert run().status == 0
    assert "for want of a Y: 0-0-1, 0-0-2;" in run().errors
    named = run("rail_phone=0-0-2,1-1-9")
    assert [(row["frame"], row["rule"]) for row in named.rows] == [(2, "rail_phone_power_adjust")]
    assert "for want of a Y: 0-0-1;" in named.errors and "never heard: 1-1-9" in named.errors
    everyone = run("rail_phone=all")
    assert [row["frame"] for row in everyone.rows] == [1, 2, 3, 3] and "want of a Y" not in everyone.errors
    for wrong, cause in ("rail_phone=4711", "not country-exchange-number"), ("phone=1", "rail_phone"):
        assert run(wrong).status == 2 and cause in run(wrong).errors


def test_a_cell_that_changes_its_x():
    assert tripped(records(RAIL, TEST, TEST)) == ["rail_station_flag"]


def noted(sent):
    run = Audit()
    assert list(run.run(sent)) == []
    return [text for text in run.notes if "unanswered" in text]


def test_registrations_are_noted_unless_they_met_an_answer_another_phone_or_a_bar():
    assert len(noted(records(*asking()))) == 1
    assert not noted(records(*asking((6.075, telegram(codec.StationReply(time_slot=17))))))
    assert not noted(records(*asking((3.6, STRANGER))))
    assert not noted(records(*asking((6.075, idle(time_slot=17, barring=2)))))


def test_a_mistimed_selective_call_shows_as_a_station_that_does_not_answer():
    fault = {"at": 0, "fault": "squelch_timing", "device": "train", "lead": "65 ms"}
    (text,) = noted(simulate(25, faults=[fault]).records)
    assert text.startswith("phone 1-1-1: cell 1-1-1 leaves 3 registrations") and "selective call" in text


def test_a_clock_that_drifts_is_no_breach_where_telegrams_were_missed():
    assert tripped(records(*((time * 1.002, data) for time, data in BASE[:5] + BASE[12:]))) == []


def test_odd_values_are_noted_and_breaches_are_counted_by_sender(railspec):
    odd = [idle(reserved1=1, handover_averaging=9), b"\x3f" + bytes(8), speech(power_adjust=0)]
    result = railspec("audit", "-p", "futelg", stdin="\n".join(each.hex() for each in odd))
    assert "cell 0-0-0: LR(R) has reserved bits set" in result.errors
    assert "unassigned handover_averaging 9" in result.errors and "opcode 63 is unassigned" in result.errors
    assert "1  futelg rail_phone_power_adjust  phone 0-0-0" in result.text
