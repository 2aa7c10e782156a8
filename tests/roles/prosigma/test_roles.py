"""What each machine does. Together, the cases fire every declared transition."""

from functools import partial

import pytest

from railbus.machine import Role
from railbus.prosigma.circuit import Circuit, Terms
from railbus.simulation import InvalidScenario, Simulation
from railcodecs import modbus_tcp as m
from railcodecs import xot as x
from railcodecs.prosigma_reference import ElementReplication, GeneralQuery
from railspec.scenarios import shipped_scenarios
from support.machines import all_transitions_fire, run_shipped
from support.prosigma import ROUTES, STATION, element, packet, scenario, telegram
from support.tools import ROOT

CASES = []
WATCHED = {
    **STATION,
    "panel": {"role": "alarm_unit"},
    "psdk": {"role": "diagnosis", "twins": ["odc_1", "odc_2"], "alarm_unit": "panel"},
}
BLOCK = {
    "rack": {"role": "logic", "block_directions": {"east": "normal"}},
    "bitxb": {"role": "concentrator", "logic": "rack"},
    "line": {"role": "block_controller", "source": "bitxb", "direction": "east", "sections": [1000, 1000]},
    "dako": {"role": "data_concentrator", "sources": ["line"]},
}


def case(test):
    CASES.append(test)
    return test


class Bench:
    """A world that has run for a second, driven step by step."""

    def __init__(self, devices=STATION, **more):
        made = scenario(devices, **more)
        self.world, self.devices, self.run = made.world, made.simulation.devices, made.simulation.run
        self.run(1)

    def __getitem__(self, name):
        return self.devices[name]

    def set(self, seconds=0.1, **states):
        for name, state in states.items():
            self[name].set(state)
        self.run(seconds)

    def cut(self, *ends):
        return self.world.link_loss(between=[self[end] for end in ends])

    def known(self, *names):
        return [self["dako"].status()["elements"][name] for name in names]


class Peer:
    """Plays the far end of a circuit, and its user."""

    def __init__(self, *opening):
        self.simulation, self.sent, self.messages = Simulation(), [], []
        self.circuit = Circuit(self.simulation, "near", self)
        self.circuit.write = lambda data: self.sent.append(x.Xot.parse(data).packet.body)
        self.circuit.start()
        self.says(*opening)

    line_up = line_down = staticmethod(lambda _: None)

    def deliver(self, _, message):
        self.messages.append(message)

    def says(self, *bodies):
        """The answers. The bytes arrive one by one."""
        self.sent.clear()
        for byte in b"".join(map(packet, bodies)):
            self.circuit.feed(bytes([byte]))
        return list(self.sent)

    def hears_within(self, seconds):
        self.sent.clear()
        self.simulation.run(seconds)
        return list(self.sent)


def request(**terms):
    return x.CallRequest(call=Terms(**terms).as_call())


def clearing(reason):
    return [x.ClearRequest(diagnostic=x.Diagnostic[reason])]


# Inputs and elements


@case
def test_a_bounce_is_ignored_and_a_contradiction_invalid_after_the_timeout():
    bench = Bench()
    bench.set(0.019, V1="right")
    bench.set(0.5, V1="left")
    assert [e for e in bench.world.simulation.timeline if e.time > 1 and e.device.startswith("V1")] == []
    bench.set(0.229, V1="1110")
    assert bench["V1"].status() == {"state": "left", "inputs": "1110 1110 1110"}
    bench.run(0.002)
    assert bench["V1"].state == "invalid"


@case
def test_the_timeouts_are_settings():
    bench = Bench(settings={"debounce": 0.1, "validity": 1})
    bench.set(1.1, V1="0000")
    assert bench["V1"].state == "left"
    bench.run(0.02)
    assert bench["V1"].state == "invalid"


@case
def test_every_pattern_of_every_class():
    tables = {
        "V1": {"1010": "left", "0101": "right", "0110": "no_position"},
        "T1": {"0111": "free", "1011": "locked", "0100": "auxiliary_release", "1000": "auxiliary_release"},
        "east": {"1011": "normal", "0111": "reverse", "0100": "signals_to_stop", "1000": "signals_to_stop"},
        "A": {"01": "stop", "10": "clear"},
    }
    bench = Bench({"rack": {**STATION["rack"], "block_directions": {"east": "normal"}}})
    for number in range(16):
        patterns = {name: f"{number:04b}"[-len(bench[name].contacts) :] for name in tables}
        bench.set(0.3, **patterns)
        for name, pattern in patterns.items():
            assert bench[name].state == tables[name].get(pattern, "invalid"), (name, pattern)


@case
def test_three_channels_that_differ_give_invalid():
    bench = Bench()
    bench.world.logic_channel(device=bench["rack"], channel=1)
    bench.set(V1="right")
    assert bench.known("V1") == ["right"]
    bench.world.logic_channel(device=bench["rack"], channel=2, reads="inverted")
    bench.run(0.2)
    assert bench.known("V1") == ["invalid"]


# The concentrator


@case
def test_a_clear_signal_waits_for_the_acknowledgement_of_its_points():
    bench = Bench(settings={"latency": 0.1})
    bench.run(1)
    bench.set(0.25, V1="right", T1="free", T2="locked")
    assert bench.known("A", "V1") == ["stop", "right"]
    bench.run(1)
    assert bench.known("A") == ["clear"]
    assert [each.name for each in bench["dako"].receivers[0].elements["A"].route] == ["V1", "V2", "T2"]


@case
def test_each_condition_withdraws_a_clear_signal():
    bench = Bench()
    for change in ({"V1": "no_position"}, {"V1": "0000"}, {"T1": "auxiliary_release"}, {"T1": "free"}):
        assert bench.known("A") == ["clear"]
        bench.set(0.4, **change)
        assert bench.known("A") == ["stop"]
        bench.set(V1="left", T1="locked")
    bench.set(0.4, A="11")
    assert bench.known("A") == ["invalid"]


@case
def test_two_routes_that_both_fit_clear_neither():
    routes = [ROUTES[0], {"start": "A", "end": "T2"}]
    bench = Bench({**STATION, "odc_1..2": {**STATION["odc_1..2"], "routes": routes}})
    assert bench.known("A") == ["clear"]
    bench.set(T2="locked")
    assert bench.known("A") == ["stop"]


@case
def test_a_damaged_or_stale_replication_is_not_taken():
    bench = Bench()
    bench.cut("rack", "odc_1")
    replica, news = bench["odc_1"].replicas["rack"], ElementReplication(elements=[element("V1", "right")])
    replica.feed(telegram(news, 0))
    replica.feed(telegram(news, 100).replace(b"V1", b"V2"))
    assert bench["odc_1"].states["V1"] == bench["odc_1"].states["V2"] == "left"
    replica.feed(telegram(news, 100))
    assert (bench["odc_1"].states["V1"], bench["odc_1"].states["V2"]) == ("right", "invalid")


@case
def test_a_lost_stop_ends_the_link_and_the_twin_reports_it():
    bench = Bench()
    mend = bench.cut("dako", "odc_1")
    bench.set(A="stop")
    mend()
    assert bench.known("A") == ["clear"]
    bench.run(1.1)
    assert bench.known("A") == ["stop"] and bench["dako"].status()["active"] == ["odc_2"]


@case
def test_without_any_line_the_rbc_has_every_element_invalid():
    bench = Bench()
    for twin in ("odc_1", "odc_2"):
        bench.cut("dako", twin)
    bench.run(7)
    assert set(bench["dako"].status()["elements"].values()) == {"invalid"}


@case
def test_an_unanswered_query_goes_to_the_twin():
    made = scenario()
    made.simulation.devices["odc_1"].reporter.stop()
    made.simulation.run(2.5)
    assert made.simulation.devices["odc_2"].state == "active"


@case
def test_an_unreadable_telegram_ends_the_link_and_a_new_query_starts_afresh():
    bench = Bench()
    circuits = bench["dako"].receivers[0].circuits
    bench["odc_1"].reporter.circuit.send(b"noise")
    bench.run(0.5)
    assert bench["dako"].status()["active"] == ["odc_2"]
    log = bench["odc_2"].reporter.log
    before = len(log)
    circuits["odc_2"].send(telegram(GeneralQuery(), 9))
    bench.run(0.5)
    assert len(log) == 2 * before and bench.known("A") == ["clear"]


# X.25


@case
def test_a_long_message_is_split_and_waits_for_the_window():
    peer = Peer(request(packet_sizes=(16, 32), windows=(2, 1)))
    peer.sent.clear()
    peer.circuit.send(bytes(40))
    assert [(each.p_s, each.more, len(each.user_data)) for each in peer.sent] == [(0, 1, 16), (1, 1, 16)]
    assert peer.says(x.FlowControl(flow=x.Flow.RECEIVE_NOT_READY, p_r=2)) == []
    assert peer.says(x.FlowControl(p_r=2)) == [x.Data(p_s=2, user_data=bytes(8))]
    answers = peer.says(x.Data(p_r=3, more=True, user_data=b"a" * 32), x.Data(p_s=1, p_r=3, user_data=b"b"))
    assert answers == [x.FlowControl(p_r=1), x.FlowControl(p_r=2)] and peer.messages == [b"a" * 32 + b"b"]


@case
def test_a_wrong_packet_resets_the_call():
    peer = Peer(request())
    for body, reason in (
        (x.Data(p_s=1), "INVALID_P_S"),
        (x.FlowControl(p_r=1), "INVALID_P_R"),
        (x.Data(user_data=bytes(129)), "PACKET_TOO_LONG"),
    ):
        assert peer.says(body, x.Data()) == [x.ResetRequest(diagnostic=x.Diagnostic[reason])]
        peer.says(x.ResetConfirmation())
    assert peer.says(x.Data(), x.ResetRequest(), x.Data())[1:] == [
        x.ResetConfirmation(),
        x.FlowControl(p_r=1),
    ]


@case
def test_interrupts_are_confirmed_and_local_packets_ignored():
    peer = Peer(request())
    assert peer.says(x.RestartRequest(), x.DiagnosticReport(), x.Interrupt()) == [x.InterruptConfirmation()]
    assert peer.circuit.is_up


@case
def test_what_clears_a_call():
    assert Peer().says(request(windows=(8, 2))) == clearing("FACILITY_PARAMETER_NOT_ALLOWED")
    assert Peer(request()).says(request()) == clearing("PACKET_TYPE_INVALID")
    assert Peer(request()).says(x.Data128()) == clearing("INVALID_FORMAT")
    assert Peer(request()).hears_within(3) == [x.FlowControl()] * 2 + clearing("TIME_EXPIRED")

    peer = Peer()
    peer.circuit.on_dial()
    too_wide = x.CallAccepted(call=Terms(windows=(2, 9)).as_call())
    assert peer.says(too_wide) == clearing("FACILITY_PARAMETER_NOT_ALLOWED")

    peer = Peer(request())
    peer.circuit.feed(bytes.fromhex("00000003 1001 13"))
    assert peer.sent[-1:] == clearing("UNIDENTIFIABLE_PACKET")
    peer.circuit.disconnect()
    assert peer.circuit.state == "ready"


# The block


@case
def test_an_order_against_the_direction_has_no_permissive_signal_and_lapses():
    bench = Bench(BLOCK)
    aspects = partial(bench.known, "line.0a", "line.1a", "line.0b", "line.1b")
    bench["line"].order(True)
    bench["line"].count(2, -4)
    bench["line"].count(1, -4)
    bench.run(0.1)
    assert aspects() == ["stop", "stop", "limited", "stop"]
    bench.set(east="reverse")
    assert aspects() == ["stop", "stop", "clear", "permissive"]
    bench.set(east="normal")
    assert aspects() == ["stop", "clear", "stop", "stop"]


@case
def test_a_miscount_or_a_lost_direction_puts_signals_to_stop():
    bench = Bench(BLOCK)
    for point, axles in ((0, 4), (1, 5), (2, 5)):
        bench["line"].count(point, axles)
    assert (bench["line.0a"].state, bench["line.1a"].status()) == ("stop", {"state": "clear", "speed": 110})
    bench.cut("line", "bitxb")
    bench.run(3.5)
    assert set(bench["dako"].status()["elements"].values()) == {"stop"}
    with pytest.raises(ValueError, match="is invalid"):
        bench["line"].order(True)


# Diagnosis


@case
def test_a_stuck_button_silences_only_once_and_the_view_has_a_past():
    bench = Bench(WATCHED)
    bench.set(1, V1="0000")
    bench["panel"].inputs[1] = True
    bench.run(1)
    assert bench["panel"].relays[:4] == [False, False, True, False]
    bench.set(2, V2="0000")
    assert bench["panel"].relays[:4] == [False, False, True, True]
    assert [bench["psdk"].inputs(at)["V2"][:4] for at in (2, 4)] == ["1010", "0000"]
    assert "odc_1 sent  Point V2: invalid" in bench["psdk"].telegram_log()[-2]


@case
def test_lost_redundancy_is_a_fault_and_a_lost_function_a_malfunction():
    bench = Bench(WATCHED)
    for link in (("rack", "odc_1"), ("rack", "odc_2"), ("dako", "odc_2"), ("psdk", "panel")):
        bench.cut(*link)
    bench.run(7)
    found = bench["psdk"].status()
    assert found["malfunctions"] == ["odc_1 has lost rack"]
    assert found["faults"] == [
        "the X.25 line of odc_2 is down",
        "odc_2 has lost rack",
        "the alarm unit has failed",
    ]


@case
def test_a_modbus_exception_is_a_fault():
    bench = Bench(WATCHED)

    def refuse(data):
        message = m.ModbusTcp.parse(data)
        reply = m.ModbusTcp(transaction_id=message.transaction_id, function=15, pdu=m.ExceptionResponse())
        bench["psdk"].feed(bytes(reply))

    bench["psdk"].write = refuse
    bench.run(1)
    assert bench["psdk"].status()["faults"] == ["the alarm unit has failed"]


def test_every_declared_transition_fires():
    def below(role):
        return {role}.union(*map(below, role.__subclasses__()))

    scenario()
    roles = [role for role in below(Role) if "railbus.prosigma" in role.__module__ and hasattr(role, "table")]
    assert len(roles) == len(list(ROOT.glob("specs/prosigma/*.machine.yaml")))
    with all_transitions_fire(*roles):
        for name in shipped_scenarios():
            if name.startswith("prosigma/"):
                run_shipped(name)
        for each in CASES:
            each()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rack": {"role": "logic", "points": {"V1": "clear"}}}, "`V1` cannot be `clear`, only left"),
        ({"rack": {"role": "logic"}}, "1 to 250 elements"),
        ({"odc_1..2": {**STATION["odc_1..2"], "routes": [{"start": "V1", "end": "T1"}]}}, "no signal `V1`"),
        ({"odc_1..2": {**STATION["odc_1..2"], "routes": ROUTES[:1] * 2}}, "is given twice"),
        ({"other": {"role": "data_concentrator", "sources": ["odc_1"]}}, "`odc_1` is already connected"),
    ],
)
def test_a_station_that_does_not_fit_together_is_refused(change, message):
    with pytest.raises(InvalidScenario, match=message):
        scenario({**STATION, **change})
