"""A dissector carries only the support code that its spec needs."""

import subprocess

import pytest

from support.tools import need_tool
from support.wireshark_cases import script

FIELDS = "seq: [{id: kind, type: u1}, {id: level, type: u2}, {id: crc, type: u2%s}]"
CRC = ", -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}"


@pytest.mark.parametrize(("checksum", "most"), [("", 500), (CRC, 630)])
def test_three_fields(tmp_path, checksum, most):
    lua = script(tmp_path, "x", FIELDS % checksum)
    assert len(lua.read_text().splitlines()) <= most
    result = subprocess.run([need_tool("luacheck"), "-q", lua], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
