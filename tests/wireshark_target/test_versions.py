"""Where the versions of Wireshark and of Lua differ in how they load a dissector."""

import subprocess

from scapy.layers.inet import IP, TCP, UDP

from support import tshark
from support.tools import need_tool
from support.wireshark_cases import in_wireshark_4_4

SPEC = "meta: {id: table, -bind: {udp: 53, tcp: 502}}\nseq: [{id: a, type: u1}]"


def test_a_module_s_name_and_a_built_in_s_port_on_4_4(railspec, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (spec := tmp_path / "table.ksy").write_text(SPEC)
    done = railspec("generate", spec, "-o", tmp_path / "out", "-t", "wireshark")
    assert done.status == 0 and "does not load a plugin named `table.lua`" in done.errors
    railspec("wireshark", "install", spec)
    (installed,) = (tmp_path / ".local").rglob("*.lua")
    below = IP(src="192.0.2.1", dst="192.0.2.2")
    packets = (
        below / UDP(sport=40000, dport=53) / b"\1",
        below / TCP(sport=40000, dport=502, flags="A") / b"\1",
    )
    (capture := tmp_path / "in.pcap").write_bytes(tshark.pcap(map(bytes, packets), 228))
    assert [each["columns"][4] for each in in_wireshark_4_4([installed], capture)] == ["TABLE"] * 2
    railspec("wireshark", "uninstall", "table")
    assert not installed.exists()


def test_lua_5_1_is_told_that_it_is_too_old():
    for script in tshark.BUNDLED:
        done = subprocess.run([need_tool("lua5.1"), script], capture_output=True, text=True)
        assert "needs Lua 5.2 or later, but this Wireshark has Lua 5.1" in done.stderr
