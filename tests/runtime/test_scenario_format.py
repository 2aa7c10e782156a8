import pytest
import yaml

from railbus.simulation import InvalidScenario, run_scenario
from support.door import DoorWorld
from support.machines import held

HEAD = "{format: 1, protocol: toy, duration: 3 s, devices: {door: {role: door}}}"


def run(text):
    data = {**yaml.load(HEAD, yaml.BaseLoader), **yaml.load(text, yaml.BaseLoader)}
    return run_scenario(data, world=DoorWorld)


def test_actions_faults_and_expectations():
    outcome = run("""
        settings: {travel: 100 ms}
        devices:
          door_08..10: {role: door, paint: {colour: red, code: 0$n, coats: $n}}
        actions:
          - {at: 1 s, do: press, device: door_08..09, force: $n}
          - {at: 1 s, do: press, device: door_10}
          - {at: 1.05 s, do: press, device: door_10, refused: true}
          - {at: 1.1 s, every: 100 ms, times: 3, do: press, device: door_08, force: 7}
        faults:
          - {at: 1.5 s, for: 1 s, fault: power_loss, device: door_09}
          - {at: 3 s, fault: smash, device: door_08}
        expect:
          - {at: 1.099 s, device: door_10, state: moving}
          - {at: 1.1 s, device: door_08..10, state: open}
          - {device: door_08, state: broken, status: {paint: {code: '008', coats: 8}}}
          - {at: 1 s, device: door_10, status: {log: [leave, act, arrive]}}
          - {enters: shut, device: door_09, from: 2.5 s, until: 2.5 s, count: 1}
          - {event: acted, with: {force: 8..9}, until: 1 s, count: 2}
          - {message: {force: 7}, to: door_08, count: 3}
    """)
    assert len(held(outcome).verdicts) == 8


def test_a_role_is_off_until_the_last_of_two_outages_ends():
    held(
        run("""
        faults:
          - {at: 0.5 s, for: 1 s, fault: power_loss, device: door}
          - {at: 1 s, for: 1 s, fault: power_loss, device: door}
        expect:
          - {at: 1.9 s, device: door, state: off}
          - {enters: shut, from: 0.1 s, count: 1}
          - {enters: off, device: door, count: 1}
    """)
    )


@pytest.mark.parametrize(
    ("text", "failure"),
    [
        ("expect: [{device: door, state: open}]", "door has state: shut"),
        ("expect: [{device: door, status: {lag: 1}}]", "door has no `lag`, only state, log, paint"),
        ("expect: [{device: door, status: {log: [act]}}]", "door has log: []"),
        ("expect: [{event: acted}]", "it happened 0 times"),
        ("expect: [{enters: shut, count: 0}]", "it happened 1 time (0 s)"),
        ("expect: [{enters: shut, from: 1 s}]", "it happened only at other times (0 s)"),
        ("actions: [{at: 0, do: press, device: door, refused: yes}]", "it was not refused"),
        (
            "actions: [{at: 0, every: 10 ms, times: 3, do: press, device: door}]",
            "it was refused at 0.01 s: door cannot take `press` in the state `moving`",
        ),
    ],
)
def test_a_failure_says_what_was_found(text, failure):
    assert [verdict.failure for verdict in run(text).failures] == [failure]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 2", "format: expected 1, the scenario format"),
        ("duration: 3", "duration: expected a duration with its unit"),
        ("duration: 25 h", "up to 24 h"),
        ("action: []", "unknown key `action` (did you mean `actions`?)"),
        ("settings: {trvel: 1 s}", "settings.trvel: unknown key `trvel` (did you mean `travel`?)"),
        ("devices: {a: {role: dor}}", "devices.a.role: unknown role `dor` (did you mean `door`?)"),
        ("devices: {wall: {role: door}}", "devices.wall: there are two devices named `wall`"),
        ("devices: {a1..999999: {role: door}}", "at most 2000 devices"),
        ("devices: {a: {role: door, paint: {}}}", "devices.a.paint: the key `colour` is missing"),
        ("devices: {a: {role: door, paint: {colour: blue}}}", "unknown value `blue` (known: green, red)"),
        ("actions: [{at: 4 s, do: press, device: door}]", "actions.0.at: this is after the end"),
        ("actions: [{at: 0, do: press}]", "actions.0: the key `device` is missing"),
        ("actions: [{at: 0, do: press, device: wall}]", "`wall` is the wrong kind of device here"),
        ("actions: [{at: 0, do: press, device: door, force: 10}]", "from 0 to 9, found `10`"),
        ("actions: [{at: 0, do: press, device: door, every: 0}]", "a duration above 0"),
        ("actions: [{at: 0, do: press, device: door, every: 1 us}]", "1 to 1000000 times"),
        ("faults: [{at: 0, for: 1 s, fault: smash, device: door}]", "the fault `smash` does not last"),
        ("expect: [{event: actd, count: 0}]", "unknown event `actd` (did you mean `acted`?)"),
        ("expect: [{enters: opn, count: 0}]", "unknown state `opn` (did you mean `open`?)"),
        ("expect: [{enters: open, device: wall, count: 0}]", "`wall` never enters `open`"),
        (
            "expect: [{event: acted, with: {forse: 1}, count: 0}]",
            "unknown key `forse` (did you mean `force`?)",
        ),
        ("expect: [{message: {force: hard}, count: 0}]", "message.force: expected a number or a range"),
        ("expect: [{breach: late, count: 0}]", "unknown rule `late`"),
        ("expect: [{event: acted, count: many}]", "expected a number or a range"),
        ("expect: [{device: door}]", "an expectation has one of"),
        ("expect: [{device: door, status: {}}]", "at least one key"),
        ("expect: [{device: wall, state: up}]", "`wall` has no status"),
    ],
)
def test_a_faulty_scenario_is_refused_before_it_runs(text, message):
    with pytest.raises(InvalidScenario) as refusal:
        run(text)
    assert message in str(refusal.value)


def test_every_faulty_step_is_reported_in_one_run():
    with pytest.raises(InvalidScenario) as refusal:
        run("{actions: [{at: 0, do: a}, {at: 0, do: b}], expect: [{event: c}]}")
    assert len(refusal.value.errors) == 3
