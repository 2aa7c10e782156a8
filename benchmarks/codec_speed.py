"""The codecs against the official compiler's Python, and against Construct written by hand."""

import importlib
import os
import subprocess
import sys
import tempfile
import time
import timeit
from binascii import crc_hqx
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import handwritten_construct
from construct import ChecksumError
from kaitaistruct import BytesIO, KaitaiStream, ValidationNotEqualError
from scapy.layers.dns import DNS, DNSQR, DNSRR
from scapy.layers.inet import IP, TCP

from railcodecs import abus, futelg, modbus_tcp, pdnet, prosigma_reference, trabb, xot
from railspec.loading import load_codec
from railspec.resources import bundled_specs

ROOT = Path(__file__).resolve().parent.parent
GALLERY = ROOT.parent / "shared" / "kaitai" / "gallery"
ROUNDS = 15


def _messages() -> dict[str, tuple[Path, Any]]:
    """By id, the spec and a value. A bundled value leaves its lengths, tags and checksums to the build."""
    elements = [prosigma_reference.Element(name=name) for name in ("W1", "W2", "S11")]
    values = {
        "abus": abus.Abus(payload=abus.PositionReport(valid=True, train_id=12, distance=-40, speed=25)),
        "futelg": futelg.Futelg(body=futelg.Registration(cell_number=38, subscriber_number=22001)),
        "pdnet": pdnet.Pdnet(
            image=pdnet.InputArea(named=True, telegram=pdnet.UserTelegram(user_data=bytes(40)))
        ),
        "trabb": trabb.Trabb(
            caller=trabb.Caller(train_id=4711), destination=trabb.Destination(train_id=4711)
        ),
        "xot": xot.Xot(packet=xot.X25Packet(body=xot.Data(p_s=3, user_data=bytes(24)))),
        "modbus_tcp": modbus_tcp.ModbusTcp(pdu=modbus_tcp.ReadHoldingRegistersResponse(registers=[7] * 8)),
        "prosigma_reference": prosigma_reference.ProsigmaReference(
            body=prosigma_reference.ElementReplication(elements=elements)
        ),
    }
    found = {name: (bundled_specs()[name], value) for name, value in values.items()}
    entries = [{"tag": 256 + number, "kind": 3, "size": 1, "value": 640} for number in range(3)]
    for name, fields in {
        "header_length": {"head": {"kind": 1}, "body": {"items": list(range(8))}},
        "switched_order": {"mark": b"II", "body": {"version": 42, "entries": entries}},
    }.items():
        spec = ROOT / "benchmarks" / "specs" / f"{name}.ksy"
        found[name] = spec, load_codec(spec, []).from_dict(fields)
    name = "www.example.org"
    packets = {
        "dns_packet": DNS(
            qr=1, qd=[DNSQR(qname=name)], an=[DNSRR(rrname=name, rdata="192.0.2.1")]
        ).compress(),
        "ipv4_packet": IP(src="192.0.2.1", dst="192.0.2.2") / TCP() / bytes(32),
    }
    for name, packet in packets.items() if GALLERY.is_dir() else ():
        spec = GALLERY / "network" / f"{name}.ksy"
        found[name] = spec, load_codec(spec, [GALLERY]).parse(bytes(packet))
    return found


def _official(specs: list[Path]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        script = ROOT / "tests" / "node" / "compile_kaitai.js"
        subprocess.run(
            ["node", script, folder, *specs], check=True, env={**os.environ, "KSPATH": str(GALLERY)}
        )
        sys.path.insert(0, folder)
        modules = {spec.stem: importlib.import_module(spec.stem) for spec in specs}
        sys.path.remove(folder)
    return {name: getattr(module, name.title().replace("_", "")) for name, module in modules.items()}


def best(*actions: Callable[[], object], calls: int = 400) -> list[float]:
    """Seconds of CPU for one call of each. They take turns, so that a busy moment hits all alike."""
    timers = [timeit.Timer(action, timer=time.process_time) for action in actions]
    rounds = [[timer.timeit(calls) / calls for timer in timers] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _without_raw_copies(container: Any) -> Any:
    """Given the raw bytes, Construct would copy them and build nothing."""
    for item in container.values():
        if isinstance(item, dict) and "offset1" in item:
            del item["data"]
    return container


def measure() -> list[tuple[str, float, float]]:
    messages = _messages()
    official = _official([spec for spec, _ in messages.values()])
    results = []
    for name, (_, value) in messages.items():
        data, plain = bytes(value), getattr(handwritten_construct, name.upper())
        container = _without_raw_copies(plain.parse(data))
        if plain.build(container) != data:
            raise SystemExit(f"the hand-written codec for {name} builds other bytes")
        arguments = [value._shape.members[name].default for name in value._shape.parameters]
        parse, kaitai, plain_parse, build, plain_build = best(
            partial(type(value).parse, data),
            lambda kind=official[name], given=arguments, data=data: kind(*given, KaitaiStream(BytesIO(data))),
            partial(plain.parse, data),
            partial(bytes, value),
            partial(plain.build, container),
        )
        results += [
            (f"parse {name}, against Kaitai's Python", parse, kaitai),
            (f"parse {name}, against Construct", parse, plain_parse),
            (f"build {name}, against Construct", build, plain_build),
        ]
    return results + _damaged(messages["prosigma_reference"][1], official["prosigma_reference"])


def _damaged(value: Any, official: Any) -> list[tuple[str, float, float]]:
    """Each side reports a wrong CRC. Kaitai has no checksums, so its user adds the check."""
    data = bytes(value)[:-1] + bytes([bytes(value)[-1] ^ 1])

    def checked() -> None:
        with suppress(ValidationNotEqualError):
            message = official.from_bytes(data)
            if message.crc != (right := crc_hqx(data[:-2], 0xFFFF)):
                raise ValidationNotEqualError(right, message.crc, message._io, "/seq/crc")

    def plain() -> None:
        with suppress(ChecksumError):
            handwritten_construct.PROSIGMA_REFERENCE.parse(data)

    ours, kaitai, construct = best(lambda: type(value).parse(data, []), checked, plain)
    return [
        ("parse a damaged message, against Kaitai's Python", ours, kaitai),
        ("parse a damaged message, against Construct", ours, construct),
    ]
