"""A key for the request and another for the reply."""

import pytest

from railbus.decoding.messages import part_in_exchange
from support import tshark
from support.compiling import generate

SPEC = """
meta: {id: poll, endian: be}
-exchange:
  request: kind == 1
  reply: kind < 3
  key:
    request: [to, body.as<ask>.what, tag]
    reply: [sender, body.as<answer>.about, tag]
seq:
  - {id: kind, type: u1}
  - {id: to, type: u1}
  - {id: sender, type: u1}
  - {id: tag, size: 1, if: kind == 9}
  - {id: body, type: {switch-on: kind, cases: {1: ask, 2: answer}}}
types:
  ask: {seq: [{id: what, type: u1, enum: what}]}
  answer: {seq: [{id: about, type: u8}]}
enums: {what: {5: level}}
"""
ASK = bytes([1, 7, 0, 5])
OTHERS = [bytes([2, 7, 8]) + (5).to_bytes(8), bytes([2, 0, 7]) + (6).to_bytes(8), bytes([3, 7, 7])]
ANSWER = bytes([2, 0, 7]) + (5).to_bytes(8)
MESSAGES = [ASK, *OTHERS, ANSWER]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("keys"), SPEC)


def test_the_codec_gives_both_one_key(made):
    assert [part_in_exchange(made.codec.Poll.parse(data)) for data in MESSAGES] == [
        (True, False, "7, 5, None"),
        (False, True, "8, 5, None"),
        (False, True, "7, 6, None"),
        None,
        (False, True, "7, 5, None"),
    ]


def test_only_the_reply_answers_in_scapy(made):
    packets = [made.layers.Poll(data) for data in MESSAGES]
    assert [packet.answers(packets[0]) for packet in packets] == [False] * 4 + [True]
    assert packets[0].hashret() == packets[-1].hashret() != packets[1].hashret()


def test_wireshark_links_them(made):
    capture = tshark.capture_of(MESSAGES, "ksy_poll")
    links = tshark.fields(made.lua, capture, ["ksy_poll.response_in", "ksy_poll.response_to"], "-2")
    assert links == [["5", ""], *[["", ""]] * 3, ["", "1"]]
