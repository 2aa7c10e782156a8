"""Whatever people record from a bus, read as records."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from railbus.capture.chunks import file_chunks
from railbus.capture.packing import packing_of
from railbus.capture.reader import NeedsOption
from railbus.capture.record import Fault, InputFault, Record
from railbus.catalogue import Catalogue
from railbus.inputs.line_code import LineCode
from railbus.inputs.reading import source_records
from railbus.inputs.source import Source
from railbus.inputs.writing import Writer
from railbus.options import Options
from railbus.protocol import Protocol

__all__ = [
    "LineCode",
    "NeedsOption",
    "Options",
    "Protocol",
    "Writer",
    "read_records",
    "stream_records",
    "without_noise",
]

_NOISE_NOTICES = 10


def read_records(
    path: str | os.PathLike[str],
    protocol: str | os.PathLike[str] | Protocol | None = None,
    form: str | None = None,
) -> Iterator[Record]:
    """Reads any file that `railspec decode` reads. Raises `InputFault` where it cannot go on."""
    if isinstance(protocol, os.PathLike):
        protocol = os.fspath(protocol)
    with open(path, "rb") as file:
        yield from stream_records(file_chunks(file), protocol, Options(form=form, bound=Catalogue().bound))


def stream_records(
    chunks: Iterable[bytes], protocol: str | Protocol | None, options: Options, live: bool = False
) -> Iterator[Record]:
    known = _named(protocol) if isinstance(protocol, str) else protocol
    with closing(Source(chunks, options, live, _may_unzip(known, options.form))) as source:
        records = source_records(source, known)
        yield from records if options.keep_noise else without_noise(records, options.notify)


def _named(name: str) -> Protocol:
    """By its id or its spec file. Any other name is that of a dissector whose spec we lack."""
    if name.endswith(".ksy") or os.path.basename(name) != name:
        from railspec.library import load

        return load(name)
    return Catalogue().find(name) or Protocol(name)


def _may_unzip(protocol: Protocol | None, form: str | None) -> bool:
    """A spec of one's own may describe gzip itself."""
    if protocol is None or protocol.line_code:
        return True
    # The magic of a spec for gzip may stop before the method.
    if form is None and packing_of(protocol.magic + b"\x08"):
        return False
    return protocol.splits_files if form is None else form != "raw"


def without_noise(records: Iterable[Record], notify: Callable[[str], None]) -> Iterator[Record]:
    """Receivers ignore what is outside a frame, so it is no fault unless there is nothing else."""
    stretches, found = 0, False
    for record in records:
        # A capture holds noise only if someone asked to keep it.
        if record.fault is Fault.NOISE and not record.place.startswith("frame"):
            stretches += 1
            if stretches <= _NOISE_NOTICES:
                notify(f"skipped {record.problems[0]}")
        else:
            found = True
            yield record
    if stretches and not found:
        raise InputFault("the input holds no frame, only noise")
    if stretches > _NOISE_NOTICES:
        notify(f"skipped {stretches} stretches of noise in all; --keep-noise shows them")
