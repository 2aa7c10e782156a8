"""What the subjects that read an input share."""

import io
import json
from contextlib import suppress
from itertools import islice

from inputs.recordings import cut
from railbus.capture import CaptureWriter, InputFault
from railbus.catalogue import Catalogue
from railbus.decoding.messages import decoded
from railbus.inputs import Options, stream_records

PROTOCOLS = Catalogue()


def records_of(data, protocol, chunk_size=1 << 16, **options):
    """Only `InputFault` may end the reading early."""
    records = []
    with suppress(InputFault):
        records.extend(islice(stream_records(cut(data, chunk_size), protocol, Options(**options)), 200))
    return records


def check_input(data, protocol, **options):
    """Whatever is read can be printed and written, and how the bytes are chunked does not matter."""
    records, writer = records_of(data, protocol, **options), CaptureWriter(io.BytesIO())
    assert records == records_of(data, protocol, 97, **options)
    for record in records[:10]:
        message = decoded(record, PROTOCOLS.find(record.dissector))
        json.dumps([message.row(), message.summary], allow_nan=False)
        with suppress(InputFault):
            writer.write(record)
