"""A spec that is not bundled: in the library, in the audit, with a plugin and on a port."""

import binascii
import os
import pty
import socket
import sys
import threading
import tty
from contextlib import contextmanager

import pytest

import railspec as library
from inputs.recordings import REPLY, REPLY_WIRE, REQUEST, REQUEST_WIRE, pcap
from railbus.audit import audit
from railbus.capture import Record, read_capture
from railbus.inputs import Options, read_records
from railbus.live import Loop, UdpPort, UdpServer, listening
from railbus.simulation import World, action, run_scenario

SPEC = """
meta: {id: meter, endian: be}
-exchange: {request: kind == 1 or kind == 3, reply: kind == 2 or kind == 3, key: [number]}
seq:
  - {id: sync, contents: [0xa5]}
  - {id: kind, type: u1}
  - {id: number, type: u1}
  - {id: length, type: u1}
  - {id: body, size: length}
  - {id: crc, type: u2, -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}}
"""


def frame(kind, number, body=b""):
    data = bytes([0xA5, kind, number, len(body)]) + body
    return data + binascii.crc_hqx(data, 0xFFFF).to_bytes(2)


def _saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    return _saved(tmp_path_factory.mktemp("spec"), "meter.ksy", SPEC)


@pytest.fixture(scope="module")
def meter(spec):
    return library.load(spec)


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])


def test_the_library_and_read_records_use_the_spec(spec, meter, tmp_path):
    frames = [frame(1, 7), frame(2, 7, b"abc"), frame(2, 8)[:-1] + b"\0"]
    path = _saved(tmp_path, "dump", b"".join(frames))
    messages = list(meter.read(path))
    assert [(each.time, each.data, bool(each.problems)) for each in messages] == [
        (None, data, data is frames[2]) for data in frames
    ]
    assert messages[1].value.body == b"abc"
    for protocol in spec, str(spec), meter:
        assert [record.data for record in read_records(path, protocol)] == frames


def test_the_library_takes_a_bundled_id_and_names_what_is_wrong(tmp_path):
    (message,) = library.load("abus").read(_saved(tmp_path, "wire", REQUEST_WIRE))
    assert (message.data, message.value.destination) == (REQUEST, 201)
    assert library.load("futelg", {"card_layout": True}).parameters == {"card_layout": True}
    faulty = _saved(tmp_path, "faulty.ksy", "meta: {id: faulty}\nseq: [{id: a, type: nothing}]")
    for arguments, cause in [
        (["abuss"], "did you mean abus"),
        (["abus", {"x": 1}], "no parameter 'x'"),
        ([faulty], "faulty.ksy:2"),
    ]:
        with pytest.raises(ValueError, match=cause):
            library.load(*arguments)
    with pytest.raises(ValueError, match="no spec file"):
        list(read_records(tmp_path / "wire", "absent.ksy"))


def test_a_name_without_a_spec_is_still_that_of_a_dissector(tmp_path):
    (record,) = read_records(_saved(tmp_path, "user.pcap", pcap([b"abc"], 147)), "other")
    assert (record.dissector, record.data) == ("other", b"abc")


def test_without_a_line_code_the_line_is_one_message_after_another(railspec, spec):
    wire = frame(1, 1, b"hello") + frame(1, 2)
    log = "\n".join(wire[start : start + 7].hex() for start in range(0, len(wire), 7))
    for given in wire, log:
        result = railspec("decode", "-p", spec, "--from", "line", "--json", stdin=given)
        assert [row["message"]["number"] for row in result.rows] == [1, 2]
    assert railspec("encode", "-p", spec, "--to", "line", stdin=result.output).output == wire


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("q1 r1 q2 q3 r3 r2", []),
        ("r9 q1 r1 q2", []),
        ("q1 r1 r1", [(3, "unasked_reply")]),
        ("q1 r2 r1", [(2, "unasked_reply")]),
        ("q1 q1 r1", [(1, "missing_reply")]),
        ("q1 q2 r2", [(1, "missing_reply")]),
        ("q1 xx q1 r1", [(2, "invalid_message")]),
        ("q1 r1 xx r2", [(3, "invalid_message")]),
        ("xx q1 r1 r2", [(1, "invalid_message"), (4, "unasked_reply")]),
        ("e1 e1 e1 e1 r1", [(5, "unasked_reply")]),
        ("q1a q1b r1a r1b", []),
        ("q1a r1b", []),
        ("q1@0 r1@1 q2@2 q3@3 q4@5", [(3, "missing_reply")]),
        ("q1@0 r1@1 q2@2 q3@2.1 r3@2.2", []),
    ],
)
def test_the_rules_that_follow_from_the_exchange(meter, script, expected):
    """A word is a query, a reply, an echo or a bad CRC, then its number, its interface and its time."""
    records = []
    for word, _, time in (each.partition("@") for each in script.split()):
        data = frame(1, 0)[:-1] + b"\0" if word == "xx" else frame(" qre".index(word[0]), int(word[1]))
        records.append(Record("ksy_meter", data, float(time) if time else None, interface=word[2:]))
    assert [(breach.frame, breach.rule) for breach in audit(records, meter)] == expected


def test_the_audit_lists_the_rules_of_a_spec(railspec, spec, tmp_path):
    plain = _saved(tmp_path, "plain.ksy", "meta: {id: plain}\nseq: [{id: a, type: u1, valid: 1}]")
    assert "unasked_reply" in railspec("audit", "-p", spec, "--rules").text
    assert "unasked_reply" not in railspec("audit", "-p", plain, "--rules").text
    result = railspec("audit", "-p", plain, "--from", "hex", "--json", stdin="01\n02\n")
    assert (result.status, [(row["frame"], row["rule"]) for row in result.rows]) == (
        1,
        [(2, "invalid_message")],
    )


@pytest.mark.parametrize(
    ("dissector", "failure"),
    [(None, "nothing was captured"), ("other", "no spec is known"), ("ksy_meter", "")],
)
def test_no_breach_holds_only_if_something_was_audited(meter, dissector, failure):
    class Bench(World):
        messages = [meter.top]

        @action
        def send(self):
            if dissector:
                self.simulation.capture(dissector, frame(1, 1))

    scenario = {"format": 1, "protocol": "bench", "duration": 1, "devices": {}}
    scenario |= {"actions": [{"at": 0, "do": "send"}], "expect": [{"breach": "any", "count": 0}]}
    (verdict,) = run_scenario(scenario, world=Bench).verdicts
    assert failure in verdict.failure if failure else verdict.failure is None


def test_a_plugin_file_brings_hooks_and_rules_for_a_spec_file(railspec, tmp_path):
    spec = _saved(tmp_path, "coded.ksy", "meta: {id: coded}\nseq: [{id: a, size: 2, process: acme.reverse}]")
    text = """
from railbus.audit import SpecAuditor
SPECS = ["coded"]
def register_hooks(hooks):
    hooks.register_process("acme.reverse", lambda data: data[::-1], lambda data: data[::-1])
class AUDITOR(SpecAuditor):
    rules = {"rising": "The bytes rise."}
    def message(self, frame, value):
        if value.a[0] > value.a[1]:
            self.breach(frame, "rising", "they fall")
"""
    options = "-p", spec, "--plugin", _saved(tmp_path, "acme_plugin.py", text)
    assert railspec("encode", *options, stdin='{"a": "0102"}').text == "0201\n"
    result = railspec("audit", *options, "--from", "hex", "--json", stdin="0201\n0102\n")
    assert [(row["frame"], row["rule"]) for row in result.rows] == [(2, "rising")]
    assert "rising" not in railspec("audit", "-p", spec, "--rules").text


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("absent_plugin.py", None, "no such file"),
        ("raising_plugin.py", "\n1 / 0", "raising_plugin.py:2"),
        ("unfinished_plugin.py", "def", "SyntaxError"),
        ("json.py", "", "rename the file"),
        ("specs_plugin.py", "SPECS = 'abus'", "SPECS"),
        ("line_plugin.py", "SPECS = ['abus']\nLINE_CODE = 3", "LINE_CODE"),
        ("rules_plugin.py", "SPECS = ['abus']\nAUDITOR = int", "AUDITOR"),
    ],
)
def test_a_plugin_that_cannot_be_loaded_is_named_with_the_cause(railspec, tmp_path, name, text, cause):
    if text is not None:
        _saved(tmp_path, name, text)
    result = railspec("audit", "-p", "abus", "--plugin", tmp_path / name, stdin=REQUEST.hex())
    assert result.status == 2 and cause in result.errors


def _heard(*chunks):
    return iter((chunk, float(time)) for time, chunk in enumerate(chunks))


def test_on_a_port_silence_ends_a_frame_and_every_byte_is_reported(meter):
    cut, whole = frame(1, 1, bytes(200))[:9], frame(1, 2)
    heard = _heard(cut, b"", whole[:3], whole[3:], cut)
    records = list(listening.port_records(heard, meter, Options(keep_noise=True)))
    assert [(each.data, each.time) for each in records] == [(cut, 0), (whole, 2), (cut, 4)]


def test_a_short_message_on_a_port_is_not_held_back(meter):
    heard = _heard(frame(1, 2), b"later")
    assert next(listening.port_records(heard, meter, Options())).data == frame(1, 2)
    assert next(heard)[0] == b"later"


def test_silence_delimits_a_message_that_has_no_length(tmp_path):
    bare = library.load(_saved(tmp_path, "bare.ksy", "meta: {id: bare}\nseq: [{id: a, size-eos: true}]"))
    records = listening.port_records(_heard(b"\1\2", b"\3", b"", b"\4"), bare, Options())
    assert [record.data for record in records] == [b"\1\2\3", b"\4"]


def test_a_port_may_carry_a_log_in_hex(meter):
    line = frame(1, 2).hex().encode() + b"\r\n"
    records = listening.port_records(_heard(line[:5], line[5:], line), meter, Options())
    assert [record.data for record in records] == [frame(1, 2)] * 2


@contextmanager
def _serving(work):
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    yield
    thread.join(10)


def test_ask_over_udp_passes_over_what_is_not_the_reply(railspec, spec, tmp_path):
    others = [frame(2, 6), frame(1, 5), frame(2, 5)[:-1]]
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))

        def answer():
            _, sender = server.recvfrom(99)
            for data in *others, frame(2, 5, b"ok"):
                server.sendto(data, sender)

        ask = "ask", "-p", spec, "--udp", f"127.0.0.1:{server.getsockname()[1]}", "--json"
        with _serving(answer):
            result = railspec(*ask, "-w", tmp_path / "out", '{"kind": 1, "number": 5}')
        assert (result.status, [row["message"]["body"] for row in result.rows]) == (0, [b"ok".hex()])
        captured = [record.data for record in read_capture(tmp_path / "out")]
        assert captured == [frame(1, 5), *others, frame(2, 5, b"ok")]
        result = railspec(*ask, '{"kind": 1}', '{"kind": 256}')
        assert (result.status, "message 2" in result.errors) == (1, True)
        result = railspec(*ask, "--timeout", "50ms", stdin='{"kind": 4}\n{"kind": 1, "number": 8}')
        assert (result.status, "message 2: no reply within 0.05 s" in result.errors) == (1, True)
        assert [server.recv(99), server.recv(99)] == [frame(4, 0), frame(1, 8)]


def test_ask_over_tcp_joins_a_reply_and_reports_a_hang_up(railspec, spec):
    with socket.create_server(("127.0.0.1", 0)) as server:

        def answer():
            with server.accept()[0] as connection:
                connection.recv(99)
                for byte in frame(2, 1, b"abc"):
                    connection.send(bytes([byte]))
                connection.recv(99)

        with _serving(answer):
            peer, asked = f"127.0.0.1:{server.getsockname()[1]}", '{"kind": 1, "number": 1}'
            result = railspec("ask", "-p", spec, "--tcp", peer, "--json", asked, asked)
    assert [row["message"]["length"] for row in result.rows] == [3]
    assert (result.status, "closed" in result.errors) == (1, True)


def test_ask_on_a_serial_port_uses_the_line_code_and_drops_its_echo(railspec, tmp_path):
    near, far = pty.openpty()
    tty.setraw(far)
    with _serving(lambda: os.write(near, os.read(near, 99) + REPLY_WIRE)):
        options = "--serial", os.ttyname(far), "-w", tmp_path / "out"
        result = railspec("ask", "-p", "abus", *options, '{"package_type": 2, "sender": 255}')
    os.close(near)
    os.close(far)
    assert result.status == 0
    assert [record.data for record in read_capture(tmp_path / "out")] == [REQUEST, REPLY]


def test_wiresharks_interface_takes_any_spec(railspec, spec, tmp_path):
    near, far = pty.openpty()
    tty.setraw(far)
    out, done = tmp_path / "out", threading.Event()

    def speak():
        # Opening the port drops what came before, and nothing tells when it is open.
        while not done.wait(0.02) and not (out.exists() and frame(1, 2) in out.read_bytes()):
            os.write(near, frame(1, 2))
        os.close(near)

    interface = "extcap", "--extcap-interface", "railspec_serial"
    assert "{call=--protocol}" in railspec(*interface, "--extcap-config").text
    with _serving(speak):
        railspec(*interface, "--capture", "--fifo", out, "--port", os.ttyname(far), "--protocol", spec)
        done.set()
    os.close(far)
    assert {(record.dissector, record.data) for record in read_capture(out)} == {("ksy_meter", frame(1, 2))}


def test_a_udp_server_answers_each_sender():
    with Loop() as loop:
        server = UdpServer(loop, lambda data: server.write(data.upper()))
        assert server.address[0] == "127.0.0.1"
        heard = {b"a": [], b"b": []}
        for word, replies in heard.items():
            loop.attach(port := UdpPort(server.address), replies.append)
            port.write(word)
        assert loop.run(10, until=lambda: all(heard.values()))
    assert heard == {b"a": [b"A"], b"b": [b"B"]}
