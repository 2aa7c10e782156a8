import json

import pytest

from inputs.recordings import ANNOUNCEMENT, REPLY, REQUEST, REQUEST_WIRE, TELEGRAM
from railbus.capture import Fault, Record, read_capture, write_capture

ORDER = {"payload": {"_type": "element_order", "element": 1, "order": "proceed"}}
ORDER_HEX = "c9ff0a0120000000000000000000000000000000"


def _round_trip(railspec, protocol, messages, *options):
    text = "".join(message.hex() + "\n" for message in messages)
    rows = railspec("decode", "-p", protocol, "--from", "hex", "--json", *options, stdin=text).output
    result = railspec("encode", "-p", protocol, stdin=rows)
    assert (result.status, result.errors, result.text) == (0, "", text)


@pytest.mark.parametrize("options", [(), ("--numeric",)])
def test_the_vectors_round_trip(railspec, abus_vectors, futelg_vectors, options):
    _round_trip(railspec, "abus", [package for package, _ in abus_vectors], *options)
    telegrams = [bytes.fromhex(row["hex"]) for row in futelg_vectors]
    _round_trip(railspec, "futelg", telegrams, *options)
    _round_trip(railspec, "futelg", telegrams, "--param", "card_layout=true", *options)


def test_faulty_and_unknown_messages_round_trip(railspec):
    unknown, invalid = bytes.fromhex("c9ff63" + "ab" * 17), bytes.fromhex("ffc90121" + "11" * 16)
    _round_trip(railspec, "abus", [unknown, invalid, REQUEST[:7], REQUEST + b"\1"])
    _round_trip(railspec, "trabb", [(ANNOUNCEMENT[:-1] + "9").encode(), ANNOUNCEMENT.encode()])


def test_an_edit_to_a_faulty_message_holds(railspec):
    (row,) = railspec("decode", "-p", "trabb", "--json", stdin=ANNOUNCEMENT[:-1] + "9").rows
    del row["message"]["checksum"]
    assert railspec("encode", "-p", "trabb", "--to", "raw", stdin=json.dumps(row)).text == ANNOUNCEMENT


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"message": ORDER}),
        json.dumps(ORDER),
        json.dumps([ORDER]),
        json.dumps(ORDER, indent=2),
        json.dumps([{"message": ORDER}], indent=0),
        json.dumps(ORDER).replace(", ", ",\n "),
        f"Orders\n\n# the first\n{json.dumps(ORDER)}\r\n".encode("utf-16"),
    ],
    ids=range(7),
)
def test_json_is_read_as_people_and_jq_write_it(railspec, text):
    result = railspec("encode", "-p", "abus", stdin=text)
    assert (result.status, result.text) == (0, ORDER_HEX + "\n")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ('{"destination": 256}', "Abus.destination"),
        ('{"destinaton": 1}', "has no field 'destinaton'"),
        ('{"destination": 1', "invalid JSON"),
        ("7", "a message is a JSON object"),
        ('{"message": null}', "`message` is a JSON object"),
        ('{"message": {}, "time": "noon"}', "`time` is a number"),
        ('{"message": {}, "protocol": "futelg"}', "-p says abus"),
        ('{"message": null, "fault": "bad_crc", "data": "02"}', "a damaged frame"),
        ("[" * 100_000 + "]" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_row_is_refused_by_its_line_and_the_rest_are_built(railspec, row, words):
    result = railspec("encode", "-p", "abus", stdin=f"{json.dumps(ORDER)}\n{row}\n{json.dumps(ORDER)}\n")
    assert (result.status, result.text.split()) == (1, [ORDER_HEX] * 2)
    assert result.errors.startswith("error: line 2: ")
    assert words in result.errors


def test_a_capture_round_trips_through_json(railspec, tmp_path):
    with write_capture(tmp_path / "first") as writer:
        writer.write(Record("abus", REQUEST, 1.5, direction="out", interface="bus", comment="poll"))
        writer.write(Record("abus", REPLY[:9], 1.75, problems=("late",)))
        writer.write(Record("abus", REQUEST_WIRE[:9], 2.0, problems=("cut",), fault=Fault.CUT_OFF))
        writer.write(Record("futelg", TELEGRAM, 3.0, corrected_bits=4, duration=0.03))
    rows = railspec("decode", "--json", tmp_path / "first").output
    assert railspec("encode", "-p", "abus", "-w", tmp_path / "second", stdin=rows).status == 0
    assert list(read_capture(tmp_path / "second")) == list(read_capture(tmp_path / "first"))


def test_the_protocol_is_required(railspec):
    assert railspec("encode").status == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"destination": 1, "destination": 2}', "the key 'destination' is given twice"),
        ('{"message": {"package_type": 10}, "destination": 3}', "`destination` belongs inside `message`"),
    ],
)
def test_a_value_that_would_have_no_effect_is_refused(railspec, text, words):
    result = railspec("encode", "-p", "abus", stdin=text)
    assert (result.status, result.text, words in result.errors) == (1, "", True)


def test_an_edit_at_an_offset_is_not_lost_silently(railspec, tmp_path):
    spec = tmp_path / "pak.ksy"
    spec.write_text("meta: {id: pak}\nseq: [{id: start, type: u1}]\ninstances: {body: {pos: start, size: 2}}")
    rows = railspec("decode", "-p", spec, "--json", stdin="02 00 ab cd").text
    edited = rows.replace('"abcd"', '"1234"')
    result = railspec("encode", "-p", spec, stdin=rows + edited + '{"start": 1, "body": "1234"}')
    assert (result.status, result.text) == (1, "0200abcd\n")
    assert result.errors.count("`body` is a positional instance") == 2
