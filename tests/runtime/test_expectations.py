"""On the bundled protocols, an expectation can fail: it counts what happened, or it is refused."""

import pytest

from railbus.simulation import InvalidScenario, Scenario
from railspec.scenarios import ScenarioFile, find_scenario
from support.machines import held, scenario_data


def expecting(name, text):
    return Scenario({**ScenarioFile(find_scenario(name)).data, **scenario_data(f"expect: [{text}]")})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("trabb/collision", "{enters: pulse}", "unknown state `pulse`"),
        ("trabb/collision", "{enters: idle, device: line}", "`line` never enters `idle`"),
        ("trabb/collision", "{event: ended, with: {by: hangup}}", "did you mean `hang_up`?"),
        ("trabb/collision", "{message: {caller: {device: 1}}}", "did you mean `device_id`?"),
        ("futelg/outgoing_call", "{message: {opcode: lrr}}", "did you mean `lr_r`?"),
        ("futelg/outgoing_call", "{message: {opcode: 0}}", "this value has a name (write `em_r`)"),
        ("futelg/outgoing_call", "{message: {body: {rail_phone: maybe}}}", "expected `true` or `false`"),
        ("futelg/outgoing_call", "{enters: new, device: train}", "`train` never enters `new`"),
        ("abus/polling", "{message: {payload: {states: [left]}}}", "expected a number or a range"),
        ("abus/polling", "{message: {kind: status}}", "unknown value `status`"),
        ("prosigma/route", "{message: {body: {element: clear}}}", "expected a mapping"),
    ],
)
def test_what_could_never_match_is_refused(name, text, message):
    with pytest.raises(InvalidScenario) as refusal:
        expecting(name, text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("abus/faults", "{enters: off, device: station, count: 1}"),
        ("abus/polling", "{message: {payload: {_type: fec_status}}}"),
        ("futelg/outgoing_call", "{message: {opcode: lr_r}, count: 10..}, {enters: in_call, device: tunnel}"),
        (
            "pdnet/naming",
            """{enters: busy, device: cab}, {message: {login: 2}},
            {message: {station: 0, telegram_type: 11..198}}, {message: {telegram_type: remote_call}}""",
        ),
        (
            "prosigma/route",
            """{enters: withheld, device: odc_1, count: 2}, {enters: withheld, device: odc_2, count: 0},
            {enters: invalid, device: V1, count: 1}, {message: {packet: {body: {flow: receive_ready}}}},
            {message: {magic: 52 45 46 31, body: {element: {state: clear}}}}""",
        ),
    ],
)
def test_parts_routine_messages_and_fields_are_counted(name, text):
    held(expecting(name, text).run())


@pytest.mark.parametrize(
    "text",
    [
        """{protocol: pdnet, devices: {a: {role: car}}, duration: 2 s,
        faults: [{at: 1 s, for: 0.2 s, fault: hardware_fault, device: a},
                 {at: 1.1 s, for: 0.5 s, fault: hardware_fault, device: a}],
        expect: [{at: 1.5 s, device: a, state: failed}, {device: a, state: unnamed}]}""",
        """{protocol: futelg, devices: {a: {role: phone}, b: {role: station, rail_station: true}},
        duration: 6 s,
        faults: [{at: 0, for: 2 s, fault: squelch_timing, device: a, length: 10 ms},
                 {at: 1 s, fault: squelch_timing, device: a, length: 20 ms}],
        expect: [{event: selective_call, with: {length: 20 ms}}]}""",
    ],
)
def test_the_end_of_a_fault_leaves_another_of_its_kind(text):
    held(Scenario({"format": 1, **scenario_data(text)}).run())


def test_a_breach_that_was_not_expected_is_named():
    (verdict,) = expecting("abus/faults", "{breach: any, count: 0}").run().failures
    assert "first as damaged_frame: " in verdict.failure
