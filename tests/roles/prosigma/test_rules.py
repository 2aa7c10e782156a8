"""Each audit rule has a capture that trips it, and only it."""

import json
from dataclasses import replace

import pytest

from railbus.audit import Audit, rules
from railbus.audit.auditor import COMMON_RULES
from railbus.capture import Record, read_capture, write_capture
from railbus.prosigma.circuit import Terms
from railcodecs import modbus_tcp as m
from railcodecs import xot as x
from railcodecs.prosigma_reference import (
    Acknowledgement,
    Element,
    ElementReplication,
    ElementStatus,
    GeneralQuery,
    State,
)
from railspec.cli import main
from support import tshark
from support.machines import run_shipped, tripped
from support.prosigma import packet, status, telegram
from support.tools import ROOT

CALL = [("out", x.CallRequest(call=Terms().as_call())), ("in", x.CallAccepted())]
CLEAR = status("A", "clear", V1="left", T1="locked")


def xot(*steps, pause=0.01):
    return [Record("ksy_xot", packet(body), n * pause, direction=way) for n, (way, body) in enumerate(steps)]


def link(*steps, pause=0.01):
    """A call with these telegrams in well-numbered packets. Statuses come in, and all else goes out."""
    sent, packets = {"in": 0, "out": 0}, list(CALL)
    for number, body in steps:
        way, back = ("in", "out") if hasattr(body, "element") else ("out", "in")
        packets.append((way, x.Data(p_s=sent[way] % 8, p_r=sent[back] % 8, user_data=telegram(body, number))))
        sent[way] += 1
        packets.append((back, x.FlowControl(p_r=sent[way] % 8)))
    return xot(*packets, pause=pause)


def replications(*numbers, pause=0.5):
    made = (telegram(ElementReplication(), number) for number in numbers)
    return [Record("ksy_prosigma_reference", data, n * pause) for n, data in enumerate(made)]


def modbus(request, response, **header):
    asked, given = m.ModbusTcp(pdu=request), m.ModbusTcp(pdu=response, **header)
    return [
        Record("ksy_modbus_tcp", bytes(asked), 0, direction="out"),
        Record("ksy_modbus_tcp", bytes(given), 1, direction="in"),
    ]


def request(number, time):
    data = bytes(m.ModbusTcp(transaction_id=number, pdu=m.ReadCoils()))
    return Record("ksy_modbus_tcp", data, time, direction="out")


def replication(number, *points, state="left"):
    body = ElementReplication(elements=[status(name, state).element for name in points])
    return Record("ksy_prosigma_reference", telegram(body, number), number / 2)


def answered(port, *points):
    """A general query and its whole answer, on a connection of its own."""
    sent = [*(telegram(status(name, "left"), n) for n, name in enumerate(points)), telegram(ACK)]
    query = ("out", x.Data(user_data=telegram(GeneralQuery())))
    records = xot(query, *(("in", x.Data(p_s=n, p_r=1, user_data=data)) for n, data in enumerate(sent)))
    ends = f"192.0.2.1:{port}", "192.0.2.2:1998"
    for each in records:
        each.interface, each.transport, each.to_server = " - ".join(ends), "tcp", each.direction == "out"
        each.source, each.destination = ends if each.to_server else ends[::-1]
    return records


QUERY, ACK = (0, GeneralQuery()), Acknowledgement()
SET = [QUERY, (0, status("V1", "left")), (1, status("T1", "locked")), (0, ACK), (1, ACK)]
SHOWN = [*SET, (2, CLEAR), (2, ACK)]
COILS = m.ReadCoilsResponse(bits=[True] * 8)
BREACHES = [
    ("local_packet", xot(("out", x.RestartRequest(diagnostic=0)))),
    ("local_packet", xot(*CALL, ("out", x.FlowControl(flow=x.Flow.REJECT)))),
    ("missing_facility", xot(("out", x.CallRequest()))),
    ("no_call", xot(*CALL, ("out", x.ClearRequest(diagnostic=0)), ("out", x.Data()))),
    ("unanswered_call", xot(CALL[0], *CALL)),
    ("unanswered_call", xot(CALL[0], ("out", x.ClearRequest(diagnostic=x.Diagnostic.TIME_EXPIRED)))),
    ("call_timeout", xot(*CALL, ("in", x.ClearRequest(diagnostic=x.Diagnostic.TIME_EXPIRED)))),
    ("repeated_call", xot(*CALL, *CALL)),
    ("wrong_modulo", xot(*CALL, ("in", x.Data128()))),
    ("unanswered_query", link(QUERY, pause=2.1)),
    ("wrong_state", link(QUERY, (0, ElementStatus(element=Element(name="V1", state=State.LOCKED))))),
    ("wrong_state", link(QUERY, (0, replace(status("A", "stop"), speed=40)))),
    ("lost_element", [*answered(40000, "V1", "V2"), *answered(40001, "V1")]),
    ("lost_element", [replication(0, "V1", "V2"), replication(1, "V2")]),
    ("missing_response", [request(1, 0), request(2, 3.1)]),
    ("missing_response", [request(1, 0), request(1, 1)]),
    ("send_number", xot(*CALL, ("in", x.Data(p_s=1)))),
    ("send_number", xot(("in", x.Data128(p_s=127)), ("in", x.Data128(p_s=0)), ("in", x.Data128(p_s=2)))),
    ("receive_number", xot(*CALL, ("in", x.Data()), ("out", x.FlowControl(p_r=2)))),
    ("window", xot(*CALL, *(("in", x.Data(p_s=number)) for number in range(3)))),
    ("packet_size", xot(*CALL, ("in", x.Data(user_data=bytes(129))))),
    ("packet_size", xot(*CALL, ("in", x.Data(more=True, user_data=bytes(127))))),
    ("status_before_query", link((0, status("V1", "left")))),
    ("late_acknowledgement", link(QUERY, (0, status("V1", "left")), (0, ACK), pause=0.6)),
    ("unfounded_clear", link(QUERY, (0, CLEAR))),
    ("unfounded_clear", link(*SET, (2, status("A", "clear")))),
    ("unfounded_clear", link(*SET[:3], (1, ACK), (2, CLEAR))),
    ("unfounded_clear", link(*SHOWN, (3, status("V1", "no_position")))),
    ("unfounded_clear", link(*SHOWN, (3, status("T1", "auxiliary_release")))),
    ("replication_order", replications(65535, 0, 2)),
    ("late_replication", replications(0, 1, pause=1.6)),
    ("unasked_response", modbus(m.ReadCoils(), COILS, transaction_id=5)),
    ("wrong_response", modbus(m.ReadCoils(), COILS, unit_id=2)),
    ("wrong_response", modbus(m.ReadCoils(quantity=9), COILS)),
    ("wrong_response", modbus(m.ReadInputRegisters(), m.ReadInputRegistersResponse(registers=[1, 2]))),
    ("wrong_response", modbus(m.WriteSingleRegister(value=1), m.WriteSingleRegister(value=2))),
    ("wrong_response", modbus(m.WriteMultipleCoils(bits=[True]), m.WriteMultipleCoilsResponse(address=1))),
    ("invalid_message", xot(*CALL, ("out", x.Data(user_data=telegram(GeneralQuery())[:-1] + b"?")))),
]
RESET = [("out", x.ResetRequest(diagnostic=0)), ("in", x.Data(p_s=1)), ("in", x.ResetConfirmation())]
CLEAN = [
    [*answered(40000, "V1"), *answered(40001, "V2", "V1")],
    [request(1, 0), request(2, 3)],
    xot(CALL[0], ("in", x.ClearRequest(diagnostic=0)), *CALL),
    link(*SHOWN, (3, status("A", "stop")), (4, status("V1", "no_position"))),
    link(*SHOWN)[-4:],
    xot(*CALL, ("in", x.Data(user_data=b"another protocol")), *RESET, ("in", x.Data(user_data=b"R"))),
    xot(*CALL, ("out", x.ClearRequest(diagnostic=0)), ("in", x.Data()), ("in", x.ClearConfirmation()), *CALL),
    modbus(m.ReadCoils(), m.ExceptionResponse()),
    modbus(m.WriteSingleCoil(), m.WriteSingleCoil()),
    modbus(m.ReadCoils(quantity=20), m.ReadCoilsResponse(bits=[False] * 23 + [True])),
    modbus(m.ReadCoils(), COILS)[1:],
]


@pytest.mark.parametrize(("rule", "records"), BREACHES, ids=[rule for rule, _ in BREACHES])
def test_a_capture_trips_its_rule(rule, records, tmp_path):
    with write_capture(tmp_path / "bad.pcapng") as writer:
        for record in records:
            writer.write(record)
    assert tripped(read_capture(tmp_path / "bad.pcapng")) == [rule]


def test_every_rule_has_such_a_capture():
    assert set(rules("prosigma")) - set(COMMON_RULES) <= {rule for rule, _ in BREACHES}


@pytest.mark.parametrize("records", CLEAN)
def test_what_the_protocols_allow_is_clean(records):
    assert tripped(records) == []


def test_notes():
    run = Audit()
    records = [
        replication(0, "V1"),
        replication(1, "V1", state="invalid"),
        *modbus(m.ReadCoils(), m.ExceptionResponse()),
    ]
    assert not list(
        run.run(
            [*records, *xot(*CALL, ("in", x.ClearRequest(diagnostic=x.Diagnostic.ABNORMAL_DISCONNECTION)))]
        )
    )
    assert [note[:13] for note in run.notes] == ["V1 turns inva", "a request is ", "Clear request"]


def test_a_simulated_capture_tells_its_devices_apart(tmp_path):
    records = run_shipped("prosigma/failover").simulation.records
    with write_capture(tmp_path / "run.pcapng") as writer:
        for record in records:
            writer.write(record)
    columns = ["frame.interface_name", "_ws.col.Source", "_ws.col.Destination"]
    rows = tshark.fields(tshark.BUNDLED, tmp_path / "run.pcapng", columns, "-Y", "ksy_xot")
    ends = {(link, *sorted(ends)) for link, *ends in rows}
    assert ends == {("dako - odc_1", "10.0.0.6", "10.0.0.8"), ("dako - odc_2", "10.0.0.7", "10.0.0.8")}
    found = {(each.rule, each.device) for each in Audit().run(read_capture(tmp_path / "run.pcapng"))}
    assert found == {("call_timeout", "odc_2"), ("call_timeout", "dako")}


def test_slack_excuses_a_late_replication():
    assert not list(Audit(slack=0.2).run(replications(0, 1, pause=1.6)))


def test_the_commands_work_on_the_examples(tmp_path, capsys):
    capture = str(tmp_path / "route.pcapng")
    assert main(["simulate", "prosigma/route", "-q", "-w", capture]) == 0
    assert main(["audit", capture]) == 0
    for protocol in ("xot", "modbus_tcp", "prosigma_reference"):
        example = str(ROOT / "examples" / "prosigma" / f"{protocol}.hex")
        assert main(["audit", "-p", protocol, example]) == 0
        capsys.readouterr()
        assert main(["decode", "-p", protocol, "--json", example]) == 0
        assert {json.loads(line)["protocol"] for line in capsys.readouterr().out.splitlines()} == {protocol}
