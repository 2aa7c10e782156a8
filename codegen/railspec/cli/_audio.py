"""Records as a WAV file, for `encode` and `simulate`."""

from collections.abc import Iterable, Iterator

from railbus.capture import Record, atomic_output
from railbus.catalogue import Catalogue
from railbus.inputs.writing import Writer
from railspec.cli import InputError, UsageError


def audio_writer(protocols: Catalogue, name: str) -> Writer:
    carrier = protocols.carrier(name)
    writer = carrier and carrier.line_code and carrier.line_code.audio_writer()
    if not writer:
        raise UsageError(f"{name} has no line code that writes audio")
    return writer


def ending(writer: Writer) -> Iterator[bytes]:
    try:
        yield from writer.ending()
    except ValueError as error:
        raise InputError(str(error)) from None


def write_audio(path: str, protocol: str, records: Iterable[Record]) -> None:
    writer = audio_writer(Catalogue(), protocol)
    with atomic_output(path) as output:
        try:
            output.writelines(map(writer.feed, records))
        except ValueError as error:
            raise InputError(str(error)) from None
        output.writelines(ending(writer))
