"""`railspec decode` as a whole process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import messages
import network_captures
import recordings
from tshark_values import TsharkValues

from railbus.abus.line import frame
from railbus.capture import Record, write_capture
from railspec.frontend import compile_spec
from railspec.resources import bundled, bundled_specs

DECODE = [str(Path(sys.executable).with_name("railspec")), "decode"]
PACKETS = 50_000
ROUNDS = 5


MESSAGES = {name: getattr(messages, name) for name in ("abus", "futelg", "pdnet", "trabb", "xot")}


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _environment(folder: Path) -> dict[str, str]:
    """Without the personal plugins, which may hold the same dissectors; with bytecode, as once installed."""
    environment = {**os.environ, "HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


def _output(command: Sequence[str | Path], folder: Path) -> bytes:
    return subprocess.run(command, env=_environment(folder), capture_output=True, check=True).stdout


def _cost(command: Sequence[str | Path], folder: Path, lines: int) -> Cost:
    """The CPU time and peak memory of a process that has to print so many lines."""
    # A child's peak memory starts at its parent's, so a small parent reports it.
    watch = "import os, sys; u = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2]\n"
    watch += "print(u.ru_utime + u.ru_stime, u.ru_maxrss, file=sys.stderr)"
    environment = _environment(folder)
    with tempfile.TemporaryFile() as errors:
        watched = [sys.executable, "-S", "-c", watch, *command]
        with subprocess.Popen(watched, env=environment, stdout=subprocess.PIPE, stderr=errors) as process:
            assert process.stdout
            printed = sum(chunk.count(b"\n") for chunk in iter(partial(process.stdout.read, 1 << 20), b""))
        errors.seek(0)
        *complaints, seconds, peak = errors.read().split()
    if printed != lines:
        raise RuntimeError(f"{command} printed {printed} lines, not {lines}: {b' '.join(complaints)!r}")
    return Cost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3))


def _against_tshark(protocol: str, folder: Path, packets: int, rounds: int) -> list[tuple[str, float, float]]:
    """tshark is asked for the values that we print: with their names by `-T ek`, and bare by `-T fields`."""
    capture, script = folder / "capture.pcapng", bundled("dissectors") / f"{protocol}.lua"
    spec = compile_spec(bundled_specs()[protocol])
    with write_capture(capture) as writer:
        for n in range(packets):
            writer.write(Record(spec.dissector_name, MESSAGES[protocol](n), n / 100))
    decode = [*DECODE, "--json", capture]
    our_text = _output(decode, folder)
    rows = list(map(TsharkValues(spec), map(json.loads, our_text.splitlines())))
    names = list(dict.fromkeys(name for row in rows for name in row))
    tshark = ["tshark", "-n", "-X", f"lua_script:{script}", "-r", capture, *(f"-e{name}" for name in names)]
    ek, fields = [*tshark, "-Tek"], [*tshark, "-Tfields"]
    ek_text, fields_text = _output(ek, folder), _output(fields, folder)
    # Every other line of `-T ek` is for Elasticsearch's index.
    ek_rows = [json.loads(line)["layers"] for line in ek_text.splitlines()[1::2]]
    if ek_rows != [{name.replace(".", "_"): values for name, values in row.items()} for row in rows]:
        raise RuntimeError(f"{protocol}: tshark -T ek prints other values than decode")
    lines = ["\t".join(",".join(row.get(name, ())) for name in names) for row in rows]
    if fields_text.decode().splitlines() != lines:
        raise RuntimeError(f"{protocol}: tshark -T fields prints other values than decode")
    commands = (decode, packets), (ek, 2 * packets), (fields, packets)
    runs = [[_cost(command, folder, count) for command, count in commands] for _ in range(rounds)]
    ours, *theirs = (min(costs).seconds for costs in zip(*runs, strict=True))
    return [
        (f"{protocol}, against tshark -T {form}, {len(text) / len(our_text):.2f} of our bytes", ours, time)
        for form, text, time in zip(("ek", "fields"), (ek_text, fields_text), theirs, strict=True)
    ]


def _against_scapy(folder: Path, rounds: int) -> list[tuple[str, float, float]]:
    scapy = min(_cost([sys.executable, "-c", "import scapy.all"], folder, 0) for _ in range(rounds))
    results = []
    for protocol, message in MESSAGES.items():
        (folder / "message").write_text(message(1).hex())
        command = [*DECODE, "-p", protocol, "--json", str(folder / "message")]
        ours = min(_cost(command, folder, 1) for _ in range(rounds))
        results.append(
            (f"decode of one {protocol} message, against import scapy.all", ours.seconds, scapy.seconds)
        )
    return results


def measure(packets: int = PACKETS, rounds: int = ROUNDS) -> list[tuple[str, float, float]]:
    """What was compared, our CPU seconds and the baseline's: the best of several runs."""
    with tempfile.TemporaryDirectory() as name:
        large = [row for each in MESSAGES for row in _against_tshark(each, Path(name), packets, rounds)]
        return large + _against_scapy(Path(name), 2 * rounds)


def scaling(counts: Sequence[int]) -> list[Cost]:
    """The cost of turning so many Abus frames from the wire into JSON and a pcapng."""
    frames, costs = b"".join(frame(messages.abus(n)) for n in range(1000)), []
    with tempfile.TemporaryDirectory() as name:
        dump, capture = Path(name, "dump"), Path(name, "capture.pcapng")
        for count in counts:
            dump.write_bytes(frames * (count // 1000))
            costs.append(_cost([*DECODE, "-p", "abus", "--json", dump, "-w", capture], Path(name), count))
    return costs


def network_scaling(counts: Sequence[int]) -> Iterator[tuple[str, int, Cost]]:
    """The same for Modbus messages in each kind of capture of a network."""
    with tempfile.TemporaryDirectory() as name:
        source, capture = Path(name, "source.pcap"), Path(name, "capture.pcapng")
        for kind, packets in network_captures.KINDS.items():
            for count in counts:
                network_captures.write(source, packets(count))
                command = [*DECODE, "-p", "modbus_tcp", "--json", source, "-w", capture]
                yield kind, count, _cost(command, Path(name), count)


def input_scaling(counts: Sequence[int]) -> Iterator[tuple[str, int, Cost]]:
    """The cost of turning each other kind of input into JSON."""
    with tempfile.TemporaryDirectory() as name:
        source, spec = Path(name, "source"), Path(name, "pair.ksy")
        spec.write_text(recordings.SPEC)
        for kind, (protocol, write) in recordings.KINDS.items():
            for count in counts:
                write(source, count)
                command = [*DECODE, "-p", spec if protocol == "pair" else protocol, "--json", source]
                yield kind, count, _cost(command, Path(name), count)


def question_scaling(counts: Sequence[int]) -> Iterator[tuple[str, int, Cost]]:
    """The cost of each kind of question to a capture of Abus packages."""
    with tempfile.TemporaryDirectory() as name:
        capture, packages = Path(name, "capture.pcapng"), [messages.abus(n) for n in range(1000)]
        questions = {
            "decode -q": (["decode", "-q"], 0),
            "decode -q --where": (["decode", "-q", "--where", "slave == 201 and speed > 40"], 0),
            "stats": (["stats", "--json"], 1),
            "stats of one minute": (["stats", "--json", "--at", "0:05"], 1),
            "plot": (["plot", "speed", "--by", "slave", "-o", f"{name}/plot.png"], 0),
        }
        for count in counts:
            with write_capture(capture) as writer:
                for n in range(count):
                    writer.write(Record("abus", packages[n % 1000], n / 100))
            for kind, ((command, *options), lines) in questions.items():
                yield kind, count, _cost([DECODE[0], command, capture, *options], Path(name), lines)
