"""`-X read_format:` opens a file that a dissector would not take by itself."""

import pytest

from support import tshark
from support.wireshark_cases import in_wireshark_4_4, script

MAGIC = "seq: [{id: magic, contents: TOYF}, {id: n, type: u1}]"
# Wireshark has a reader of its own for `png`, before which ours is put.
FORMATS = [
    (MAGIC, "toy"),
    (MAGIC, "png"),
    ("seq: [{id: a, type: u4, valid: 0x544f5946}, {id: n, type: u1}]", "toy"),
]


@pytest.fixture(params=FORMATS, ids=["magic", "ahead", "no magic"])
def lua(request, tmp_path):
    body, extension = request.param
    return script(tmp_path, "x", body, f"file-extension: {extension}")


@pytest.mark.parametrize("name", ["file", "file.toy", "file.png", "file.other"])
def test_a_faulty_file_opens_only_if_forced(lua, tmp_path, name):
    (path := tmp_path / name).write_bytes(b"TOY?\7")
    assert "ksy_x" not in tshark.run(lua, path, "-T", "fields", "-e", "frame.protocols", check=False)
    assert tshark.fields(lua, path, ["ksy_x.n"], "-2", "-X", "read_format:ksy_x") == [["7"]]


def test_a_capture_is_a_plain_file_only_if_forced(lua):
    capture = tshark.capture_of([b"TOYF\1", b"TOYF\2"], "ksy_x")
    assert tshark.fields(lua, capture, ["ksy_x.n"]) == [["1"], ["2"]]
    assert tshark.fields(lua, capture, ["ksy_x.n"], "-X", "read_format:ksy_x") == [[str(capture[4])]]


def test_a_good_file_opens_by_itself(lua, tmp_path):
    (path := tmp_path / "file.toy").write_bytes(b"TOYF\7")
    assert tshark.fields(lua, path, ["ksy_x.n"]) == [["7"]]
    (packet,) = in_wireshark_4_4([lua], path)
    assert "n: 7" in [item["label"] for item in packet["items"]]
