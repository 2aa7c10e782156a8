"""Master and slaves on the simulated wire."""

import json

import pytest

from railbus.abus import line
from railbus.abus.controller import Board, ElementController
from railbus.abus.elements import WIRING, Barrier, Point, Semaphore, Signal
from railbus.abus.master import Master
from railbus.abus.requests import status_request
from railbus.abus.slave import Slave, Train
from railbus.machine import LocalError
from railbus.simulation import InvalidScenario, Simulation, run_scenario
from railcodecs.abus import Abus, ControllerStatus, ElementStatus, PositionReport
from support.machines import all_transitions_fire, held, run_shipped, scenario_data
from support.tools import need_shared

HEAD = """
format: 1
protocol: abus
duration: 1 s
devices:
  master: {role: master}
  ec: {role: element_controller}
actions: [{at: 0 s, do: status, to: ec}]
"""


def run(text):
    return held(run_scenario({**scenario_data(HEAD), **scenario_data(text)}))


def test_the_element_controller_answers_as_the_firmware_did():
    rows = [json.loads(row) for row in need_shared("vectors/abus_ec.jsonl").read_text().splitlines()]
    simulation, sent = Simulation(), []
    board = Board(max_elements=8, u_devices=5, l_devices=8, p_devices=4, radio=False)
    controller = ElementController(simulation, "ec", sent.append, 201, board=board)
    link = ElementController(simulation, "link", sent.append, 150)
    controller.start()
    link.start()
    for row in rows:
        simulation.run(row["time_ms"] / 1000 - simulation.now)
        expected = Abus.parse(bytes.fromhex(row["reply"])) if "reply" in row else None
        if expected and isinstance(expected.payload, PositionReport) and expected.payload.valid:
            link.hear(expected.payload)
        for slave in (controller, link):
            slave.receive(bytes.fromhex(row["request_wire"]))
        simulation.run(0.01)
        if expected and isinstance(expected.payload, ControllerStatus):
            expected.payload.uptime_ms = row["time_ms"]
            assert sent == [line.frame(bytes(expected))]
        else:
            assert [frame.hex() for frame in sent] == ([row["reply_wire"]] if expected else []), row
        sent.clear()
    assert len(rows) == 34


# An element type, orders by their time in seconds, and the states that the master must then see.
ELEMENTS = [
    (10, {0: 11}, {0.1: 7, 0.799: 7, 0.801: 5}),
    (10, {0: 12}, {0.599: 8, 0.601: 6}),
    (10, {0: 13}, {30.199: 7, 30.201: 5}),
    (10, {0: 14}, {29.999: 8, 30.001: 6}),
    (10, {0: 13, 5: 19}, {4: 7, 5.001: 5}),
    (10, {0: 13, 0.1: 19}, {0.799: 7, 0.801: 5}),
    (10, {0: 14, 5: 19}, {4: 8, 5.001: 6}),
    (10, {0: 11, 0.5: 12}, {0.9: 8, 1.101: 6}),
    (10, {0: 32}, {1: 0}),
    (40, {0: 32, 9: 32}, {18.999: 2, 19.001: 1}),
    (44, {1: 33, 2: 31}, {0.5: 1, 1.5: 3, 2.5: 1}),
    (41, {0: 33}, {1: 1}),
    (21, {0: 33, 2: 32}, {1: 1, 3: 2}),
    (21, {0.99: 32}, {2: 1}),
    (21, {1.01: 32, 1.6: 32}, {1.02: 2, 11.6: 2, 11.62: 1}),
    (21, {2: 32, 5: 32, 15.9: 32, 16.1: 32}, {14.99: 2, 15.01: 1, 16: 1, 16.2: 2}),
    (21, {2: 31, 2.9: 32}, {4: 1}),
    (30, {1: 42, 2: 41}, {0.5: 2, 1.5: 1, 2.5: 2}),
    (32, {1: 21, 20: 22}, {0.5: 0, 12.999: 4, 13.001: 1, 31.999: 3, 32.001: 2}),
    (50, {1: 7}, {0.5: 0, 2: 3}),
    (53, {1: 5}, {2: 5}),
]


def play_element(kind, orders, states):
    simulation, seen = Simulation(), {}
    element = WIRING[kind].build(simulation, "element")
    for time, order in orders.items():
        simulation.call_later(time, lambda order=order: element.obey(order))
    for time in states:
        simulation.run(time - simulation.now)
        seen[time] = element.code
    assert seen == states


@pytest.mark.parametrize(("kind", "orders", "states"), ELEMENTS)
def test_an_element_keeps_its_times(kind, orders, states):
    play_element(kind, orders, states)


SCENARIOS = {
    **{
        damage: f"""
            faults: [{{at: 0 s, fault: damage, device: ec, kind: {damage}, frames: 2}}]
            expect: [{{device: master, status: {{{counted}: 2, answered: 1, failed: 0}}}}]
        """
        for damage, counted in {
            **{name: name for name in ("bad_crc", "bad_complement", "overflow", "bad_length")},
            **{"wrong_address": "wrong_address", "wrong_type": "wrong_type"},
            **{"cut_off": "timeout", "lost": "timeout"},
        }.items()
    },
    "a reply may start at the last moment": """
        devices: {master: {role: master}, ec: {role: element_controller, turnaround: 9.9 ms}}
        expect: [{device: master, status: {timeout: 0, answered: 1}}]
    """,
    "a late reply runs into the retry": """
        devices: {master: {role: master, retries: 1}, ec: {role: element_controller, turnaround: 11 ms}}
        expect: [{event: collision}, {device: master, status: {timeout: 2, failed: 1}}]
    """,
    "a slave is itself again after two overlapping faults": """
        actions: [{at: 0.5 s, do: status, to: ec}]
        faults:
          - {at: 0 s, for: 0.2 s, fault: slow, device: ec, turnaround: 20 ms}
          - {at: 0.1 s, for: 0.2 s, fault: slow, device: ec, turnaround: 30 ms}
        expect: [{message: {}, device: ec, until: 0.505 s}]
    """,
    "a busy slave drops a request": """
        devices: {master: {role: master, retries: 1}, ec: {role: element_controller, turnaround: 50 ms}}
        expect: [{event: no_reply, count: 1}, {breach: late_reply}]
    """,
    "a slave ignores a damaged request": """
        faults: [{at: 0 s, fault: damage, device: master, kind: bad_crc}]
        expect: [{message: {}, device: ec, count: 0}, {event: gave_up, with: {attempts: 3}}]
    """,
    "noise and a stray STX do no harm": """
        faults: [{at: 4 ms, fault: noise, data: ff0002}]
        expect: [{device: master, status: {answered: 1}}, {event: bad_attempt, count: 0}]
    """,
    "babble does not hold the master": """
        faults: [{at: 4 ms, every: 5 ms, fault: noise, data: '02'}, {at: 0 s, fault: unplug, device: ec}]
        expect: [{event: gave_up, until: 0.3 s}]
    """,
    "a broadcast gets no reply and no wait": """
        actions: [{at: 0 s, do: status, to: 0}, {at: 0 s, do: status, to: ec}]
        expect: [{message: {}, device: ec, count: 1, until: 9 ms}, {device: master, status: {timeout: 0}}]
    """,
    "an add is never sent twice": """
        actions: [{at: 0 s, do: configure, to: ec, elements: [{type: barrier, device: 1}]}]
        faults: [{at: 10 ms, fault: damage, device: ec, kind: lost, frames: 1}]
        expect: [{device: ec, status: {states: [0]}}, {event: gave_up, with: {attempts: 1}}]
    """,
    "a failed add uses up a number": """
        devices: {master: {role: master}, ec: {role: element_controller, max_elements: 3, l_devices: 3}}
        actions:
          - at: 0 s
            do: configure
            to: ec
            elements:
              [{type: 44, device: 2}, {type: 99, device: 1}, {type: 44, device: 1}, {type: 30, device: 1}]
        expect:
          - {device: ec, status: {states: [0, 0, 1]}}
          - {message: {payload: {result: bad_device}}, count: 1}
          - {message: {payload: {result: unknown_element_type}}, count: 1}
          - {message: {payload: {result: full}}, count: 1}
    """,
    "a point that is configured again finishes its drive": """
        devices: {master: {role: master}, ec: {role: element_controller, elements: [{type: 10, device: 1}]}}
        actions:
          - {at: 0 s, do: order, to: ec, element: 0, order: right}
          - {at: 0.4 s, do: configure, to: ec, elements: [{type: 10, device: 1}]}
        expect: [{device: ec, at: 0.5 s, status: {states: [0]}}, {device: ec, status: {states: [5]}}]
    """,
    "a semaphore says that it drops an order": """
        devices: {master: {role: master}, ec: {role: element_controller, elements: [{type: 21, device: 1}]}}
        actions: [{at: 0 s, do: order, to: ec, element: 0, order: proceed}]
        expect: [{event: order_dropped, count: 1}]
    """,
    "no radio, no authority": """
        devices: {master: {role: master}, ec: {role: element_controller, radio: false}}
        actions: [{at: 0 s, do: authority, to: ec, train_id: 1}]
        expect: [{event: no_reply, count: 3}]
    """,
    "a train that was never heard": """
        devices: {master: {role: master}, ec: {role: element_controller}, fec1: {role: fec1}}
        actions:
          - {at: 0 s, do: train_report, device: ec, report: {train_id: 1, balise: 1122334455}}
          - {at: 0 s, do: authority, to: ec, train_id: 1}
          - {at: 0 s, do: authority, to: ec, train_id: 2}
          - {at: 0 s, do: authority, to: fec1, train_id: 2}
        expect:
          - {message: {payload: {train_id: 1, valid: true, balise: 1122334455}}, count: 1}
          - {message: {payload: {valid: false}}, count: 2}
    """,
    "fec1 keeps its commands": """
        devices: {master: {role: master}, fec1: {role: fec1}}
        actions:
          - {at: 0 s, do: command, to: fec1, of: signals, byte: 2}
          - {at: 0 s, do: command, to: fec1, of: crossing, byte: 3}
          - {at: 0 s, do: send, package: {payload: {_type: fec_point_command, byte_3: 9}}}
          - {at: 0 s, do: status, to: fec1}
        expect:
          - {message: {payload: {signal_i: false, signal_u: true, level_crossing: 3}}}
          - {device: fec1, status: {points: 9}}
    """,
    "polls do not pile up, and outlast the power": """
        actions:
          - {at: 0 s, do: poll, slaves: [ec, 5], period: 1 ms}
          - {at: 0.8 s, do: poll, slaves: [], period: 1 s}
        faults: [{at: 0.2 s, for: 0.2 s, fault: power_loss, device: master}]
        expect:
          - {message: {}, from: 0.21 s, until: 0.39 s, count: 0}
          - {message: {}, device: ec, from: 0.4 s}
          - {message: {}, from: 0.86 s, count: 0}
    """,
    "two slaves at one address garble each other": """
        devices:
          master: {role: master}
          ec: {role: element_controller}
          twin: {role: element_controller, turnaround: 2 ms}
        expect: [{event: collision, count: 3}, {event: gave_up}, {breach: damaged_frame}]
    """,
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name):
    assert run(SCENARIOS[name]).verdicts


def echoing_port():
    simulation, reply = Simulation(), Abus(payload=ElementStatus(states=[5]))
    master = Master(simulation, "master", lambda sent: master.receive(sent + line.frame(bytes(reply))))
    master.start()
    exchange = master.request(status_request(201))
    assert (exchange.reply.payload.states, exchange.attempts, master.faults) == ([5], 1, {})


def test_an_adapter_may_echo_and_be_quicker_than_its_baud_rate():
    echoing_port()


def test_an_unreadable_reply_is_a_fault():
    simulation, too_many = Simulation(), bytes.fromhex("ffc901ff") + bytes(16)
    master = Master(simulation, "master", lambda _: master.receive(line.frame(too_many)), retries=0)
    master.start()
    assert master.request(status_request(201)).fault == "invalid_package"


def test_a_silent_slave_gets_its_share_of_a_limited_poll():
    simulation, done = Simulation(), []
    master = Master(simulation, "master", lambda _: None)
    master.start()
    master.poll([status_request(0), status_request(5)], 0.01, done.append, times=3)
    simulation.run(1)
    assert sorted(exchange.request.destination for exchange in done) == [0, 0, 0, 5, 5, 5]


def test_the_master_sends_only_requests():
    master = Master(Simulation(), "master", print)
    master.start()
    with pytest.raises(LocalError, match="not 201 -> 255"):
        master.request(Abus(payload=ElementStatus()))


@pytest.mark.parametrize(
    ("devices", "message"),
    [
        ("{ec: {role: element_controller}}", "needs a device with the role `master`"),
        ("{a: {role: master}, b: {role: master}}", "has a master already"),
        ("{ec: {role: element_controller, address: 70}}", "that of FEC1"),
        (
            "{m: {role: master}, ec: {role: element_controller, elements: [{type: point, device: 9}]}}",
            "ec refuses its element 0: bad device number",
        ),
    ],
)
def test_devices_that_do_not_fit_are_refused(devices, message):
    with pytest.raises(InvalidScenario, match=message):
        run(f"devices: {devices}")


def test_every_transition_fires():
    with all_transitions_fire(Master, Slave, Train, Point, Signal, Semaphore, Barrier):
        for case in ELEMENTS:
            play_element(*case)
        for text in SCENARIOS.values():
            run(text)
        run_shipped("abus/movement_authority")
        echoing_port()
