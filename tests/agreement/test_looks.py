"""`-offset`, `-display: ipv4` on a number, and `-flags-from`, on every target."""

import pytest
from construct import ConstructError

from railcodecs.pdnet import LifeList
from support import tshark
from support.compiling import generate

SPEC = """
meta: {id: car, endian: be}
-summary: '{level}, {zero}, {year}, {host}, {peers}, {doors}'
seq:
  - {id: level, type: u1, -scale: 0.5, -offset: -40, -unit: °C}
  - {id: zero, type: u1, -scale: 0.1, -offset: -0.3}
  - {id: year, type: u1, -offset: 2000}
  - {id: host, type: u4, -display: ipv4}
  - {id: peers, type: u4le, -display: ipv4, repeat: expr, repeat-expr: 1}
  - {id: doors, type: b1, repeat: expr, repeat-expr: 8, -flags-from: 1}
  - {id: gateway, size: 4, -display: ipv4}
"""
DATA = bytes.fromhex("7b 03 18 c0000201 ff6433c6 a1 0a000001")
OTHER = bytes(16)
SUMMARY = "21.5 °C, 0, 2024, 192.0.2.1, 198.51.100.255, {1, 3, 8}"
GIVEN = {
    **{"level": 123, "zero": 3, "year": 24, "host": "192.0.2.1", "peers": ["198.51.100.255"]},
    "doors": [True, False, True, False, False, False, False, True],
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return generate(
        tmp_path_factory.mktemp("looks"), SPEC, ("construct", "scapy", "wireshark", "docs", "structs")
    )


def test_the_codec(made):
    value = made.codec.Car.parse(DATA)
    assert (str(value), value.host) == (SUMMARY, 0xC0000201)
    assert [text for _, _, text in value.describe()] == [
        *("21.5 °C (123)", "0 (3)", "2024 (24)", "192.0.2.1", "198.51.100.255", "{1, 3, 8}", "10.0.0.1")
    ]
    assert bytes(made.codec.Car(**GIVEN, gateway=DATA[-4:])) == DATA
    assert bytes(made.codec.Car.from_dict(GIVEN | {"gateway": "0a000001"})) == DATA
    with pytest.raises(ConstructError, match="host.*must be an integer or an IPv4 address"):
        made.codec.Car.from_dict({"host": "192.0.2"})


def test_the_layer(made):
    packet = made.layers.Car(DATA)
    assert SUMMARY in packet.summary()
    shown = packet.show(dump=True)
    for text in (
        "= 123 (21.5 °C)",
        "= 24 (2024)",
        "= 192.0.2.1",
        "[198.51.100.255]",
        "(set: {1, 3, 8})",
        "10.0.0.1",
    ):
        assert text in shown
    assert bytes(made.layers.Car(**GIVEN, gateway="10.0.0.1")) == DATA
    with pytest.raises(ValueError, match="host: '::1' is not an address"):
        made.layers.Car(host="::1")


def test_the_dissector(made):
    [packet] = tshark.dissect(made.lua, [DATA], "ksy_car")
    assert [packet.item(f"ksy_car.{name}").text for name in ("level", "zero", "year", "host", "peers")] == [
        *(
            "level: 123 (21.5 °C)",
            "zero: 3 (0)",
            "year: 24 (2024)",
            "host: 192.0.2.1",
            "peers: 198.51.100.255",
        )
    ]
    doors = [item.text for item in packet.items if item.name == "ksy_car.doors"]
    assert doors[2].endswith("doors: True (number 3)") and packet.numbers("ksy_car.doors.number") == [1, 3, 8]
    wanted = "ksy_car.host == 192.0.2.0/24 && ksy_car.peers == 198.51.100.255 && ksy_car.doors.number == 3"
    capture = tshark.capture_of([OTHER, DATA], "ksy_car")
    assert tshark.fields(made.lua, capture, ["_ws.col.Info"], "-Y", wanted) == [[SUMMARY]]


def test_the_reference_and_the_structs(made):
    page = (made.folder / "car.md").read_text("utf-8")
    assert all(text in page for text in ("× 0.5 - 40 °C", "| + 2000 |", "ipv4 address", "numbered from 1"))
    assert made.module("structs.car").Car.parse(DATA).host == 0xC0000201


def test_the_life_list_shows_station_numbers():
    flags = [255 * (station in (1, 2, 33, 63)) for station in range(1, 64)]
    assert (0, "alive", "{1, 2, 33, 63}") in LifeList(alive=flags).describe()
