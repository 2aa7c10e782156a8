"""Real tshark with given Lua scripts. Each function is one run, and fails on any Lua error."""

import os
import re
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from support.tools import ROOT, need_tool

EXPORTED_PDU = 252
BUNDLED = sorted((ROOT / "dissectors").glob("*.lua"))
# The last is how a generated dissector reports a Lua error that it has caught.
LUA_ERRORS = ("Lua Error", "_ws.lua.error", "Dissector bug", "Dissector fault")


@dataclass(frozen=True)
class Item:
    """A line of the packet's tree."""

    name: str
    value: str
    """As `-T fields` prints it, but bytes have colons."""
    text: str
    offset: int
    """From the start of the message, if the record is an exported PDU; else from the start of the frame."""
    size: int


class Packet:
    """`packet["abus.sender"]` is the one value of that field; `packet.values(name)` are all of them."""

    def __init__(self, items):
        self.items = items

    def __contains__(self, name):
        return any(item.name == name for item in self.items)

    def __getitem__(self, name):
        return self.item(name).value

    def item(self, name):
        found = [item for item in self.items if item.name == name]
        assert len(found) == 1, f"{name} occurs {len(found)} times in\n{self}"
        return found[0]

    def values(self, name):
        return [item.value for item in self.items if item.name == name]

    def numbers(self, name):
        """Booleans are 0 and 1 in every version of Wireshark."""
        return [int({"True": "1", "False": "0"}.get(value, value), 0) for value in self.values(name)]

    @property
    def experts(self):
        return self.values("_ws.expert.message")

    def __repr__(self):
        return "\n".join(f"{item.name}: {item.text}" for item in self.items)


def pcap(records, link_type=EXPORTED_PDU):
    """The bytes of a capture file whose records lie one millisecond apart."""
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, link_type)]
    for index, record in enumerate(records):
        parts += [struct.pack("<IIII", index // 1000, index % 1000 * 1000, len(record), len(record)), record]
    return b"".join(parts)


def exported(dissector, message):
    name = dissector.encode() + bytes(-len(dissector) % 4)
    return struct.pack(">HH", 12, len(name)) + name + bytes(4) + bytes(message)


def capture_of(messages, dissector=None):
    """Messages are bytes for `dissector`, or else pairs of a dissector's name and bytes."""
    return pcap([exported(dissector, m) if dissector else exported(*m) for m in messages])


def run(scripts, capture, *options, check=True):
    """What tshark prints for a capture, given as a path or as bytes. Personal settings are not loaded."""
    scripts = [scripts] if isinstance(scripts, str | Path) else scripts
    with tempfile.TemporaryDirectory() as home:
        if isinstance(capture, bytes):
            Path(home, "capture").write_bytes(capture)
            capture = Path(home, "capture")
        loads = [part for script in scripts for part in ("-X", f"lua_script:{script}")]
        result = subprocess.run(
            [need_tool("tshark"), "-n", *loads, "-r", capture, *options],
            env={**os.environ, "HOME": home, "XDG_CONFIG_HOME": home, "LC_ALL": "C.UTF-8"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=120,
        )
    assert "Lua" not in result.stderr and not (check and result.returncode), result.stderr
    errors = [line for line in result.stdout.splitlines() if any(mark in line for mark in LUA_ERRORS)]
    assert not errors, errors[0]
    return result.stdout


def read(scripts, capture, *options):
    """The packets of a capture. Pass "-2" for the links from requests to their replies."""
    # tshark writes these two characters as they are, though XML forbids them.
    text = re.sub("[\ufffe\uffff]", "\ufffd", run(scripts, capture, "-T", "pdml", *options))
    return [_packet(node) for node in ElementTree.fromstring(text)]


def dissect(scripts, messages, dissector=None, options=()):
    """One `Packet` for each message: see `capture_of`."""
    packets = read(scripts, capture_of(messages, dissector), *options)
    assert len(packets) == len(messages)
    return packets


def fields(scripts, capture, names, *options):
    """A row of texts for each packet. Columns are fields too: `_ws.col.Info`, `_ws.col.Source`."""
    wanted = [part for name in dict.fromkeys([*names, "_ws.expert.message"]) for part in ("-e", name)]
    output = run(scripts, capture, "-T", "fields", *wanted, *options)
    return [line.split("\t")[: len(names)] for line in output.split("\n")[:-1]]


def _packet(node):
    header = node.find("proto[@name='exported_pdu']")
    tags = [] if header is None else header.findall("field[@name='exported_pdu.tag']")
    start = sum(4 + int(tag.find("field[@name='exported_pdu.tag_len']").get("show")) for tag in tags)
    return Packet(
        [
            Item(
                name=part.get("name"),
                value=part.get("show", ""),
                text=part.get("showname", part.get("show", "")),
                offset=int(part.get("pos", 0)) - start,
                size=int(part.get("size", 0)),
            )
            for part in node.iter()
            if part is not node
        ]
    )
