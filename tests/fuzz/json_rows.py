import io
import json
from contextlib import suppress

from fuzz.reading import PROTOCOLS
from inputs.recordings import ANNOUNCEMENT, REPLY, TELEGRAM, output_area
from railbus.capture import CaptureWriter, Fault, InputFault, Record
from railbus.catalogue import Catalogue
from railbus.decoding.messages import decoded
from railbus.decoding.rows import json_rows, record_of
from railbus.inputs.writing import HexLines
from railbus.text.lines import numbered_lines, text_chunks

_RECORDS = [
    Record("abus", REPLY, 1.5, direction="in"),
    Record("abus", b"\2", fault=Fault.CUT_OFF, problems=("cut",)),
    Record("futelg", TELEGRAM, corrected_bits=2),
    Record("pdnet", b"\2\0" + output_area(1, 0, bytes([250, 240]))),
    Record("trabb", ANNOUNCEMENT[:-1].encode() + b"9", 2.0),
    Record("trabb_signal", b"\1\0\0\1\0", 3.0, duration=0.2),
]
SEEDS = [json.dumps(decoded(each, PROTOCOLS.find(each.dissector)).row()).encode() for each in _RECORDS]
SEEDS.append(b'Title\n[\n {"destination": 1},\n {"payload": {"_type": "configure"}}\n]\n')
_CHOSEN = Catalogue(PROTOCOLS.find("abus"))


def check(data):
    """`encode` refuses a row with ValueError, and the whole input with `InputFault`."""
    with suppress(InputFault):
        for _, row in json_rows(numbered_lines(text_chunks([data], "strict")), id):
            with suppress(ValueError):
                record = record_of(row, _CHOSEN, any_protocol=True)
                CaptureWriter(io.BytesIO()).write(record)
                carrier = PROTOCOLS.carrier(record.protocol)
                (carrier.line_code.writer() if carrier else HexLines()).feed(record)
