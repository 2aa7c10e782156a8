"""railspec installed outside the checkout."""

import json
import os
import shutil
import site
import struct
import subprocess
import sys
import venv

import pytest

from support import tshark
from support.tools import ROOT, need_shared, need_tool

SOURCES = ["codegen", "generated", "runtime", "specs", "dissectors", "examples"]


class Installation:
    """It borrows the tests' dependencies, but not their `.pth` files, which lead to the checkout."""

    def __init__(self, folder, requirement):
        venv.create(folder)
        self.folder = folder
        packages = next(folder.glob("lib/*/site-packages"))
        (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
        options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
        self.run("python", "-m", "pip", "install", *options, requirement)

    def run(self, program, *arguments):
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder)}
        command = [self.folder / "bin" / program, *arguments]
        result = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def from_wheel(sources, tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", dist, sources],
        check=True,
        capture_output=True,
    )
    return Installation(tmp_path_factory.mktemp("wheel"), next(dist.glob("*.whl")))


def test_every_command_works_from_a_wheel(from_wheel):
    run = from_wheel.run
    assert str(from_wheel.folder) in run("python", "-c", "import railspec; print(railspec.__file__)")
    assert "up to date" in run("railspec", "generate", "--check")
    assert "no faults" in run("railspec", "check", "trabb")
    run("railspec", "simulate", "abus/polling", "-w", "run.pcapng")
    run("railspec", "audit", "run.pcapng")
    (from_wheel.folder / "rows.json").write_text(run("railspec", "decode", "run.pcapng", "--json", "-c", "1"))
    assert len(bytes.fromhex(run("railspec", "encode", "-p", "abus", "rows.json"))) == 20
    run("railspec", "wireshark", "install")
    assert list(from_wheel.folder.glob(".local/lib/wireshark/plugins/**/abus.lua"))


def _firmware_values(package):
    """What the firmware means by a package, worked out without the spec."""
    destination, sender, kind, *body = package
    values = {"destination": [destination], "sender": [sender], "package_type": [kind]}
    match kind, sender == 255:
        case 1 | 10, False:
            states = [nibble for byte in body[1:] for nibble in divmod(byte, 16)]
            return values | {"element_count": body[:1], "states": states[: body[0]]}
        case 2, False:
            layout, names = "<IBBBBB", "uptime_ms element_count max_elements u_devices l_devices p_devices"
        case 3, True:
            layout, names = "<BB5xhB", "train_id mode distance speed"
        case 3, False:
            layout, names = "<BB5xhB", "valid train_id distance speed"
        case 10, True:
            layout, names = "BB", "element order"
        case 20, True:
            layout, names = "BBBB", "command element_type device minor_device"
        case 20, False:
            layout, names = "B", "result"
        case _:
            return values
    numbers = struct.unpack_from(layout, bytes(body))
    return values | {name: [number] for name, number in zip(names.split(), numbers, strict=True)}


@pytest.mark.parametrize("suffix", ["", "_wire"], ids=["packages", "wire bytes"])
def test_the_firmwares_conversation_goes_from_a_wheel_to_tshark(from_wheel, suffix):
    need_tool("tshark")
    rows = map(json.loads, need_shared("vectors/abus_ec.jsonl").read_text().splitlines())
    sent = [(row, key) for row in rows for key in ("request", "reply") if row.get(key)]
    log = "\n".join(f"{row['time_ms']} ms {row[key + suffix]}" for row, key in sent)
    (from_wheel.folder / "firmware.hex").write_text(log)
    from_wheel.run("railspec", "decode", "-p", "abus", "firmware.hex", "-w", "firmware.pcapng")
    from_wheel.run("railspec", "wireshark", "install")
    scripts = list(from_wheel.folder.glob(".local/lib/wireshark/plugins/**/abus.lua"))
    packets = tshark.read(scripts, from_wheel.folder / "firmware.pcapng", "-2")
    for packet, (row, key) in zip(packets, sent, strict=True):
        values = _firmware_values(bytes.fromhex(row[key]))
        assert {name: packet.numbers(f"abus.{name}") for name in values} == values
        assert float(packet["frame.time_epoch"]) == pytest.approx(row["time_ms"] / 1000)
        # The firmware is silent to other addresses and unknown types, and no broadcast expects a reply.
        is_unanswered = not row.get("reply") and values["destination"] != [0]
        assert ("abus.unanswered" in packet, len(packet.experts)) == (is_unanswered, is_unanswered)
        assert ("abus.response_to" in packet) == (key == "reply")


def test_it_installs_from_a_git_url(sources, tmp_path):
    git = [need_tool("git"), "-C", sources, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in ["init"], ["add", "."], ["commit", "-m", "All"]:
        subprocess.run(git + step, check=True, capture_output=True)
    installed = Installation(tmp_path, f"git+{sources.as_uri()}")
    installed.run("railspec", "generate", "trabb", "-o", "out")
    assert (tmp_path / "out" / "trabb.lua").read_text() == (ROOT / "dissectors" / "trabb.lua").read_text()
