"""`railspec decode` as a whole process."""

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


def _cost(command: Sequence[str | Path], folder: Path, lines: int) -> Cost:
    """The CPU time and peak memory of a process that has to print so many lines."""
    # A child's peak memory starts at its parent's, so a small parent reports it.
    watch = "import os, sys; u = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2]\n"
    watch += "print(u.ru_utime + u.ru_stime, u.ru_maxrss, file=sys.stderr)"
    # Without the personal plugins, which may hold the same dissectors; with bytecode, as after an install.
    environment = {**os.environ, "HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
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


def _against_tshark(protocol: str, folder: Path, packets: int, rounds: int) -> tuple[str, float, float]:
    capture, script = folder / "capture.pcapng", bundled("dissectors") / f"{protocol}.lua"
    dissector = compile_spec(bundled_specs()[protocol]).dissector_name
    with write_capture(capture) as writer:
        for n in range(packets):
            writer.write(Record(dissector, MESSAGES[protocol](n), n / 100))
    tshark = ["tshark", "-n", "-X", f"lua_script:{script}", "-r", str(capture), "-T", "ek"]
    runs = [
        (_cost([*DECODE, "--json", capture], folder, packets), _cost(tshark, folder, 2 * packets))
        for _ in range(rounds)
    ]
    ours, theirs = (min(costs).seconds for costs in zip(*runs, strict=True))
    return f"decode --json of {protocol}, against tshark -T ek", ours, theirs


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
        large = [_against_tshark(protocol, Path(name), packets, rounds) for protocol in MESSAGES]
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
