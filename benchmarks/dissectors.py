"""`tshark -T fields` with generated and with hand-written dissectors, which must show the same."""

import os
import re
import struct
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import messages

from railspec.frontend import compile_spec
from railspec.targets.wireshark import render

ROOT = Path(__file__).resolve().parents[1]
GALLERY = ROOT.parent / "shared" / "kaitai" / "gallery"
BASELINES = Path(__file__).with_name("handwritten_lua")
PACKETS = 20_000
ROUNDS = 5
COLUMNS = [f"_ws.col.{name}" for name in ("Protocol", "Source", "Destination", "Info")]

CASES: list[tuple[str, Path, Callable[[int], bytes]]] = [
    ("Abus movement authority and position report", ROOT / "specs/abus/abus.ksy", messages.abus),
    ("FuTelG LR(R)", ROOT / "specs/futelg/futelg.ksy", messages.futelg),
    ("PDnet user telegram", ROOT / "specs/pdnet/pdnet.ksy", messages.pdnet),
    ("TRABB announcement", ROOT / "specs/trabb/trabb.ksy", messages.trabb),
    ("XOT data packet", ROOT / "specs/prosigma/xot.ksy", messages.xot),
    ("DNS reply", GALLERY / "network/dns_packet.ksy", messages.dns),
    ("IPv4 with UDP", GALLERY / "network/ipv4_packet.ksy", messages.ipv4),
]


def _capture(dissector: str, payloads: list[bytes]) -> bytes:
    name = dissector.encode() + bytes(-len(dissector) % 4)
    records = (struct.pack(">HH", 12, len(name)) + name + bytes(4) + message for message in payloads)
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 252) + b"".join(
        struct.pack("<4I", n, 0, len(record), len(record)) + record for n, record in enumerate(records)
    )


def _race(scripts: list[Path], capture: Path, options: list[str]) -> list[float]:
    """The CPU seconds of each whole process. They share one core, so that a busy moment hits all alike."""
    # Without the personal plugins, which may hold the same dissectors.
    environment = {**os.environ, "HOME": str(capture.parent), "XDG_CONFIG_HOME": str(capture.parent)}
    outputs, processes = [capture.with_suffix(f".{number}") for number in range(len(scripts))], []
    for script, output in zip(scripts, outputs, strict=True):
        command = ["tshark", "-n", "-X", f"lua_script:{script}", "-r", str(capture), *options]
        with output.open("wb") as file:
            processes.append(
                subprocess.Popen(command, env=environment, stdout=file, stderr=subprocess.DEVNULL)
            )
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(processes[-1].pid, {min(os.sched_getaffinity(0))})
    usages = [os.wait4(process.pid, 0)[2] for process in processes]
    if len({output.read_bytes() for output in outputs}) > 1 or not outputs[0].stat().st_size:
        raise RuntimeError(f"{scripts[0].name}: the dissectors print different text, or none")
    return [usage.ru_utime + usage.ru_stime for usage in usages]


def measure(packets: int = PACKETS, rounds: int = ROUNDS) -> list[tuple[str, float, float]]:
    """What was dissected, our seconds and the hand-written dissector's: the run with the median ratio."""
    results = []
    for what, path, message in CASES:
        if not path.exists():
            continue
        spec = compile_spec(path, [GALLERY] if path.is_relative_to(GALLERY) else [])
        baseline = BASELINES / f"{spec.id}.lua"
        fields = dict.fromkeys(re.findall(r'ProtoField\.\w+\("([\w.]+)"', baseline.read_text()))
        options = ["-T", "fields", *(f"-e{field}" for field in (*fields, *COLUMNS, "_ws.expert"))]
        with tempfile.TemporaryDirectory() as folder:
            ours, capture = Path(folder, baseline.name), Path(folder, "capture.pcap")
            ours.write_text(render(spec)[ours.name], encoding="utf-8")
            capture.write_bytes(_capture(spec.dissector_name, [message(n) for n in range(packets)]))
            # Titles, names of values and summaries are work too, and only the whole tree shows them.
            _race([ours, baseline], capture, ["-V", "-c", "1000"])
            runs = [_race([ours, baseline], capture, options) for _ in range(rounds)]
        our_seconds, their_seconds = sorted(runs, key=lambda run: run[1] / run[0])[rounds // 2]
        results.append((what, our_seconds, their_seconds))
    return results
