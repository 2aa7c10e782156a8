"""Tables of large simulated captures against `tshark -T fields`, as whole processes, and their memory."""

import os
import re
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

import messages
import network_captures
import pyarrow.parquet as pq
from decoding import Cost, _cost

import railspec
from railbus.capture import Record, write_capture
from railspec.resources import bundled

MESSAGES = 1_000_000
TABLE = [str(Path(sys.executable).with_name("railspec")), "table"]
ONE_TABLE = "import railspec, sys; railspec.load(sys.argv[1]).table(*sys.argv[2:])"

FIXED: dict[str, tuple[str, Callable[[int], bytes]]] = {
    "abus": ("position_report", lambda n: messages.abus(2 * n + 1)),
    "futelg": ("idle_call", messages.futelg),
    "pdnet": ("user_telegram", messages.pdnet),
}
_PAUSE = 5
_CLIENT, _SERVER = "192.0.2.1:40000", "192.0.2.2:502"


def _modbus(n: int) -> bytes:
    """Requests and responses in turn, which read or write from 1 to 20 registers."""
    count = n // 4 % 20 + 1
    place, registers = struct.pack(">HH", n % 1000, count), bytes([2 * count]) + n.to_bytes(4) * 10
    pdu = [b"\3" + place, b"\3" + registers[: 1 + 2 * count], b"\x10" + place + registers[: 1 + 2 * count]]
    body = [*pdu, b"\x10" + place][n % 4]
    return struct.pack(">HHHB", n // 2 % 2**16, 0, len(body) + 1, 1) + body


def _records(protocol: str, message: Callable[[int], bytes], count: int) -> Iterator[Record]:
    dissector = railspec.load(protocol).dissector
    for n in range(count):
        record = Record(dissector, message(n), n / 100)
        if message is _modbus:
            record.source, record.destination = (_SERVER, _CLIENT) if n % 2 else (_CLIENT, _SERVER)
            record.transport, record.to_server = "tcp", not n % 2
        yield record


def _write(path: Path, records: Iterator[Record]) -> Path:
    with write_capture(path) as writer:
        for record in records:
            writer.write(record)
    return path


def _printed(command: list[str], folder: Path) -> str:
    """Without the personal plugins, which may hold the same dissectors."""
    environment = {**os.environ, "HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    return subprocess.run(command, capture_output=True, text=True, env=environment, check=True).stdout


def _tshark(protocol: str, capture: Path, columns: Iterable[tuple[str, str]]) -> tuple[list[str], list[str]]:
    """The command that prints the time and these fields, each a type and an id, and the ids that it has."""
    script = ["-X", f"lua_script:{bundled('dissectors') / protocol}.lua"]
    known = _printed(["tshark", "-G", "fields", *script], capture.parent)
    prefix = railspec.load(protocol).dissector
    wanted = {f"{prefix}.{each}" for type, name in columns for each in (name, f"{type}.{name}")}
    fields = sorted(wanted.intersection(re.findall(r"^F\t[^\t]*\t(\S+)", known, re.MULTILINE)))
    options = (part for each in ("frame.time_epoch", *fields) for part in ("-e", each))
    command = ["tshark", "-n", *script, "-r", str(capture), "-T", "fields", *options]
    return command, [each.rpartition(".")[2] for each in fields]


def _race(ours: list[str], lines: int, tshark: list[str], count: int, folder: Path) -> tuple[float, float]:
    """Ours runs again and again while tshark runs once, since the machine's speed drifts."""
    with ThreadPoolExecutor() as pool:
        theirs, runs = pool.submit(_cost, tshark, folder, count), []
        while not runs or not wait([theirs], _PAUSE).done:
            runs.append(_cost(ours, folder, lines).seconds)
    return statistics.mean(runs), theirs.result().seconds


def _fixed(protocol: str, folder: Path, count: int) -> Iterator[tuple[str, float, float]]:
    name, message = FIXED[protocol]
    capture = _write(folder / "capture.pcapng", _records(protocol, message, count))
    table = railspec.load(protocol).table(capture, name, numeric=True)
    row = table.slice(9, 1).to_pylist()[0]
    tshark, ids = _tshark(protocol, capture, ((name, each) for each in row if row[each] is not None))
    shown = _printed([*tshark, "-c", "10"], folder).splitlines()[9].split("\t")[1:]
    for each, text in zip(ids, shown, strict=True):
        if len(table) != count or (type(row[each]) is int and int(text.split(",")[-1], 0) != row[each]):
            raise RuntimeError(f"{protocol}: the table and tshark differ in {each}")
    ours = [sys.executable, "-c", ONE_TABLE, protocol, str(capture), name]
    whole, theirs = _race(ours, 0, tshark, count, folder)
    yield f"a table of {protocol}, against tshark on {len(ids)} fields", whole, theirs
    again = partial(railspec.load(protocol).table, capture, name)
    calls = timeit.repeat(again, timer=time.process_time, number=1, repeat=5)
    yield "  the call alone, once Arrow and the spec are loaded", statistics.median(calls), theirs


def _varying(what: str, capture: Path, count: int) -> tuple[str, float, float]:
    folder, out = capture.parent, capture.with_suffix("")
    ours = [*TABLE, "-p", "modbus_tcp", str(capture), "-o", str(out)]
    lines = _printed(ours, folder).count("\n")
    columns = [(path.stem, name) for path in out.iterdir() for name in pq.read_schema(path).names]
    tshark, ids = _tshark("modbus_tcp", capture, columns)
    tshark += ["-d", "tcp.port==502,ksy_modbus_tcp"]
    return f"{what}, against tshark on {len(ids)} fields", *_race(ours, lines, tshark, count, folder)


def measure(count: int = MESSAGES) -> Iterator[tuple[str, float, float]]:
    """What was compared, our CPU seconds and tshark's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for protocol in FIXED:
            yield from _fixed(protocol, folder, count)
        capture = _write(folder / "modbus.pcapng", _records("modbus_tcp", _modbus, count))
        yield _varying("Parquet of Modbus", capture, count)
        network_captures.write(folder / "network.pcap", network_captures.stream(count // 10))
        yield _varying("a tenth as many in a TCP stream", folder / "network.pcap", count // 10)


def memory(counts: Iterable[int]) -> Iterator[tuple[str, int, Cost]]:
    """The cost of `railspec table`. A capture repeats a section of 100,000 messages."""
    kinds = {"abus": messages.abus, "futelg": messages.futelg, "pdnet": messages.pdnet, "modbus_tcp": _modbus}
    with tempfile.TemporaryDirectory() as name:
        folder, capture = Path(name), Path(name, "capture.pcapng")
        for protocol, message in kinds.items():
            section = _write(capture, _records(protocol, message, 100_000)).read_bytes()
            command = [*TABLE, str(capture), "-o", str(folder / protocol)]
            lines = _printed(command, folder).count("\n")
            for count in counts:
                with capture.open("wb") as file:
                    file.writelines([section] * (count // 100_000))
                yield protocol, count, _cost(command, folder, lines)
