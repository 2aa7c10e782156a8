"""What a user can see of a release, as plain data. It uses only the public interface."""

import csv
import hashlib
import importlib
import io
import json
import shlex
import shutil
import subprocess
import sys
from enum import Enum
from pathlib import Path

from construct import ConstructError
from scapy.packet import Packet

from railbus.capture import read_capture

HERE = Path(__file__).parent
IDS = "abus futelg pdnet trabb trabb_signal xot modbus_tcp prosigma_reference damaged".split()  # noqa: SIM905


def classes(spec_id):
    """The names in the codec's and the layer's module, and the default of every type."""
    codec = importlib.import_module(f"railcodecs.{spec_id}")
    layers = importlib.import_module(f"railcodecs.layers.{spec_id}")
    found = {"codec names": sorted(codec.__all__), "layer names": sorted(layers.__all__)}
    for name in sorted(codec.__all__):
        kind, layer = getattr(codec, name), getattr(layers, name)
        if issubclass(kind, Enum):
            continue
        found[name] = {
            "bytes": _built(kind()),
            "to_dict": kind().to_dict(problems=[]),
            "layer bytes": _built(layer()),
            "layer fields": [field.name for field in layer.fields_desc],
            "layer defaults": {field.name: _plain(field.default) for field in layer.fields_desc},
        }
    return json.loads(json.dumps(found))


def _built(value):
    try:
        return bytes(value).hex()
    except (ConstructError, ValueError):
        return "refused"


def _plain(default):
    if isinstance(default, list):
        return list(map(_plain, default))
    if isinstance(default, Packet):
        return f"{type(default).__name__}()"
    return default.hex() if isinstance(default, bytes) else default


def records(path):
    return [[each.dissector, each.data.hex(), each.time] for each in read_capture(path)]


def copy_files(folder):
    """The files that the manual's examples read."""
    shutil.copytree(HERE / "files", folder, dirs_exist_ok=True)


def result(line, railspec):
    """Runs a line of `commands.txt` in the current folder, and gives all of its result that is stable.

    `railspec(*arguments, stdin=...)` runs a command, and gives its `status` and `output`.
    """
    line, _, saved_as = line.partition(" > ")
    found, output = {"status": []}, b""
    for command in line.split(" | "):
        program, *arguments = shlex.split(command)
        if program == "echo":
            output = f"{arguments[0]}\n".encode()
        elif program == "railspec":
            done = railspec(*arguments, stdin=output)
            found["status"].append(done.status)
            output = done.output
        else:
            path = sys.executable if program == "python" else program
            done = subprocess.run([path, *arguments], capture_output=True, timeout=120)
            found["status"].append(done.returncode)
            output = done.stdout
    if saved_as:
        Path(saved_as).write_bytes(output)
    if "--json" in arguments:
        found["rows"] = json_rows(output.decode())
    elif "encode" in arguments or program != "railspec":
        found["output"] = output.decode()
    if "-w" in arguments:
        written = records(arguments[arguments.index("-w") + 1])
        found["written"] = [len(written), hashlib.sha256(json.dumps(written).encode()).hexdigest()[:16]]
    return found


def json_rows(text):
    return [json.loads(line) for line in text.splitlines()]


def csv_rows(text):
    """The summary is text for people."""
    return [row | {"summary": bool(row["summary"])} for row in csv.DictReader(io.StringIO(text))]


def commands():
    """The lines of `commands.txt` by the page that they come from."""
    text = (HERE / "commands.txt").read_text("utf-8")
    pages = [part.strip().splitlines() for part in text.split("\n## ")[1:]]
    return {page: [line for line in lines if not line.startswith("#")] for page, *lines in pages}
