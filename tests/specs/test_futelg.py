"""FuTelG against the output of osmocom-analog's base station, and against the layouts as they are drawn."""

import json
import re
from random import Random

import pytest

from railcodecs.futelg import ChannelAssignment, Futelg, Opcode
from support import tshark
from support.messages import Draft, Message, bundled_model, choices
from support.readings import assert_right_on_every_target
from support.tools import need_shared

SPEC = bundled_model("futelg")
CARD_LAYOUT = 100
CARD_FIELDS = {"card_id", "manufacturer", "hardware_version", "software_version"}
LAYOUTS = {
    case.match.value: SPEC.types[layout.key]
    for layout, _, case in choices(SPEC.root.member("body").layout)
    if case.match
}


def telegram(data, opcode, card_layout=False, **fields):
    """Every field that is not reserved must be given."""
    struct = LAYOUTS[opcode + CARD_LAYOUT * card_layout]
    absent = (CARD_FIELDS if not fields["chip_card"] else {"security_code"}) if card_layout else set()
    assert set(fields) == {member.name for member in struct.fields if not member.reserved} - absent, opcode
    draft = Draft(SPEC.root, {"opcode": opcode, "body": Draft(struct, fields)})
    return Message(bytes.fromhex(data), {"card_layout": card_layout}, draft)


def test_some_telegrams_of_osmocom_analog():
    parties = {"cell_country": 7, "cell_exchange": 25, "cell_number": 157}
    parties |= {"subscriber_country": 4, "subscriber_exchange": 26, "subscriber_number": 14646}
    handover = {"max_power": 1, "handover_threshold": 1, "reduced_accuracy": 0, "power_adjust": 1}
    handover |= {"rail_station": 1, "handover_averaging": 14, "control_channel": 398}
    telegrams = [
        telegram("3a45798ef99d9a3936", 58, **parties, **handover),
        telegram("0a0000000000031294", 10, dialled_digits="9213"),
        telegram("0a1756311431364570", 10, dialled_digits="0754631341136571"),
        telegram("3cd66d5537f00f9fbc", 60, challenge=15451099595317157820),
    ]
    assert_right_on_every_target(SPEC, telegrams)


def test_every_telegram_of_osmocom_analog():
    rows = list(map(json.loads, need_shared("vectors/futelg.jsonl").read_text().splitlines()))
    assert {row["fields"]["opcode"]: row["telegram"] for row in rows} == {code: code.label for code in Opcode}
    assert len(Opcode) == 51
    assert_right_on_every_target(SPEC, [telegram(row["hex"], **row["fields"]) for row in rows])


def test_every_drawn_layout_with_the_chip_card_ones():
    sheet = need_shared("protocols/futelg.md").read_text(encoding="utf-8")
    names = dict(re.findall(r"^\| (\w) \| `(\w+)` \|", sheet, re.MULTILINE))
    random, telegrams = Random(1), []
    for opcodes, *drawings in re.findall(r"^\| (\d.*?) \| `(.*?)` \|(?: `(.*?)`)?", sheet, re.MULTILINE):
        for opcode in map(int, re.findall(r"(\d+) [A-Z]", opcodes)):
            telegrams += [drawn(opcode, drawings[0], names, random) for _ in range(2)]
            # In a cell that authenticates, the bit b chooses between the two drawings.
            for chip_card, drawing in enumerate(drawings if drawings[1] else ()):
                telegrams += [drawn(opcode, drawing, names, random, chip_card) for _ in range(2)]
    assert len(telegrams) == 2 * (51 + 2 * 5)
    assert_right_on_every_target(SPEC, telegrams)


def drawn(opcode, drawing, names, random, chip_card=None):
    if drawing == "X64":
        return telegram("0a000000000c21b305", opcode, dialled_digits="03*12/#")
    bits, fields, card_layout = opcode, {}, chip_card is not None
    for symbol, width in ((part[0], int(part[1:])) for part in drawing.split()):
        bits <<= width
        if symbol != "-":
            fields[names[symbol]] = chip_card if symbol == "b" and card_layout else random.getrandbits(width)
            bits |= fields[names[symbol]]
    return telegram(f"{bits:018x}", opcode, card_layout, **fields)


@pytest.mark.parametrize(("channel", "hertz"), [(1, 465_740_000), (2, 465_737_500), (131, 465_090_000)])
def test_a_channel_has_its_frequency(channel, hertz):
    data = bytes(Futelg(body=ChannelAssignment(channel=channel)))
    assert Futelg.parse(data).body.frequency_hz == hertz


def test_wireshark_shows_the_subscriber_and_the_cell_as_addresses():
    cell, phone = "Cell 1-2-38", "Phone 1-4-4711"
    wanted = dict.fromkeys([*range(9), *range(16, 27)], (phone, cell))
    wanted |= dict.fromkeys(range(33, 60), (cell, phone))
    wanted |= {32: ("Cell 38", phone), 42: ("Cell 38", phone), 34: ("Station", "Phone")}
    wanted |= {38: ("Cell 38", "All phones"), 39: (cell, "All phones")}
    telegrams = [("futelg", bytes.fromhex(f"{opcode:02x}0000002226241267")) for opcode in range(64)]
    rows = tshark.fields(
        tshark.BUNDLED, tshark.capture_of(telegrams), ["_ws.col.Source", "_ws.col.Destination"]
    )
    plain = [("Phone", "Station"), ("Station", "Phone")]
    assert list(map(tuple, rows)) == [wanted.get(opcode, plain[opcode // 32]) for opcode in range(64)]
