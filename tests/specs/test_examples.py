"""The specs in `examples/`, against pyubx2, pymavlink and the lengths of SUBSET-026."""

import runpy

import pytest
from pyubx2 import UBXReader

from support.compiling import generate
from support.tools import ROOT

LINES = runpy.run_path(str(ROOT / "benchmarks" / "noisy_lines.py"))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    return lambda path: generate(folder, ROOT / "examples" / path, ("construct", "scapy"))


@pytest.mark.parametrize("name", ["ubx", "mavlink"])
def test_every_whole_frame_of_a_noisy_recording_is_found(example, railspec, tmp_path, name):
    data, frames = LINES["recording"](LINES[f"{name}_frame"], 300, 0.4)
    reader = getattr(example(f"{name}/{name}.ksy").codec, name.title()).codec.reader()
    found = [frame for at in range(0, len(data), 61) for frame in reader.feed(data[at : at + 61])]
    good = [frame for frame in found + reader.close() if not frame.problems]
    assert [frame.data for frame in good] == [bytes(frame.value) for frame in good] == frames
    for text in data, data.hex().encode(), data.hex("\n", -32).encode():
        (path := tmp_path / "line").write_bytes(text)
        rows = railspec("decode", "-p", ROOT / "examples" / name / f"{name}.ksy", "--json", path).rows
        assert sum(not row["problems"] for row in rows) == len(frames)


def test_pyubx2_accepts_what_we_build(example):
    made = example("ubx/ubx.ksy")
    for module in made.codec, made.layers:
        position = module.NavPvt(
            latitude=525_200_000, fix_type=3, fix_ok=True, satellites=9, declination=-150
        )
        read = UBXReader.parse(
            bytes(module.Ubx(payload=position) if module is made.codec else module.Ubx() / position)
        )
        assert (read.identity, read.lat, read.gnssFixOk, read.numSV, read.magDec) == (
            "NAV-PVT",
            52.52,
            1,
            9,
            -1.5,
        )


def test_pymavlink_builds_the_same_bytes(example):
    made, link = example("mavlink/mavlink.ksy"), LINES["mavlink"].MAVLink(None, 1, 1)
    for name, fields, theirs in [
        ("Heartbeat", {"vehicle_type": 2, "autopilot": 3}, link.heartbeat_encode(2, 3, 0, 0, 0)),
        ("Attitude", {"roll": 0.5}, link.attitude_encode(0, 0.5, 0, 0, 0, 0, 0)),
        ("Attitude", {}, link.attitude_encode(*[0] * 7)),
        ("GlobalPositionInt", {"lat": -7, "hdg": 300}, link.global_position_int_encode(0, -7, *[0] * 6, 300)),
    ]:
        data = bytes(made.codec.Mavlink(payload=getattr(made.codec, name)(**fields)))
        assert (
            data == bytes(made.layers.Mavlink() / getattr(made.layers, name)(**fields)) == theirs.pack(link)
        )
        assert link.decode(bytearray(data)).to_dict() == theirs.to_dict()


def test_the_lengths_of_a_balise_telegram(example):
    etcs = example("etcs/balise.ksy").codec
    bodies = (
        etcs.SpeedRestriction(),
        etcs.StopIfInStaffResponsible(),
        etcs.GradientProfile(further=[etcs.Gradient()]),
    )
    packets = [*(etcs.Packet(body=body) for body in bodies), etcs.Packet(nid_packet=255)]
    read = etcs.Balise.parse(bytes(etcs.Balise(packets=packets)))
    assert [(each.nid_packet, each.l_packet) for each in read.packets] == [
        (65, 71),
        (137, 24),
        (21, 78),
        (255, None),
    ]
