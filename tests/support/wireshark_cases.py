"""Dissectors for small specs, and a run of Wireshark 4.4."""

import json
import subprocess
import textwrap

from support import tshark
from support.compiling import generate
from support.tools import NODE, need_node_package


def script(folder, name, body, meta=""):
    """The dissector `ksy_<name>`, big-endian and in UTF-8."""
    head = f"meta: {{id: {name}, endian: be, encoding: UTF-8, {meta}}}\n"
    return generate(folder, head + textwrap.dedent(body), ["wireshark"]).lua


def in_wireshark_4_4(scripts, capture):
    """For each packet, its `columns` and its `items`, each with a `filter` and a `label`."""
    need_node_package("@goodtools/wiregasm")
    command = ["node", NODE / "wiregasm.js", capture, *scripts]
    output = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    assert not [mark for mark in (*tshark.LUA_ERRORS, "Lua: ") if mark in output], output[:2000]
    return json.loads(output)["packets"]
