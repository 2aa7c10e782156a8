"""A template shows a number as its field does, in the same words on every target."""

import struct

import pytest

from support import tshark
from support.compiling import generate

CASES = {
    "{level}": "-21.5 °C",
    "{level} °C": "-21.5 °C",
    "{level}°C": "-21.5°C",
    "{span} more": "7 m more",
    "{span} m, then": "7 m, then",
    "{station}": "0x2a",
    "{serial} {below}": "0xfedcba9876543210 -0x2a",
    "{ratio}": "0.25 V",
    "{steps}": "0.5 s, 1 s",
    "{steps[1]} {steps.first} {steps.size}": "1 s 0.5 s 2",
    "{span > 0 ? level : 0} {span < 0 ? level : 0}": "-21.5 °C 0",
    "{level + 1} {level.to_s}": "-214 -215",
    "[{absent}]": "[]",
    "{inner.rate} {inner}": "3 Hz 3",
}
SPEC = """
meta: {id: gauge, endian: be}
-summary: "%s"
-source: "{station}"
seq:
  - {id: level, type: s2, -scale: 0.1, -unit: °C}
  - {id: span, type: u1, -unit: m}
  - {id: station, type: u1, -display: hex}
  - {id: serial, type: u8, -display: hex}
  - {id: ratio, type: f4, -unit: V}
  - {id: steps, type: u1, repeat: expr, repeat-expr: 2, -scale: 0.5, -unit: s}
  - {id: absent, type: u1, if: span == 0, -unit: m}
  - {id: inner, type: inner}
instances:
  below: {value: 0 - station, -display: hex}
types:
  inner:
    to-string: 'f"{rate}"'
    seq: [{id: rate, type: u1, -unit: Hz}]
"""
DATA = struct.pack(">hBBQfBBB", -215, 7, 42, 0xFEDCBA9876543210, 0.25, 1, 2, 3)
LINE = " | ".join(CASES.values())


@pytest.fixture(scope="module")
def gauge(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("summaries"), SPEC % " | ".join(CASES))


def test_the_codec(gauge):
    assert str(gauge.codec.Gauge.parse(DATA)) == LINE


def test_the_layer(gauge):
    assert LINE in gauge.layers.Gauge(DATA).summary()


def test_the_columns(gauge):
    capture = tshark.capture_of([DATA], "ksy_gauge")
    assert tshark.fields(gauge.lua, capture, ["_ws.col.Info", "_ws.col.Source"]) == [[LINE, "0x2a"]]
