"""A demodulator's bits: text of 0 and 1, or one bit in each byte."""

import re
from collections.abc import Iterable, Iterator

from railbus.capture.chunks import CHUNK_SIZE
from railbus.capture.record import InputFault, Record
from railbus.futelg.line import TELEGRAM_SIZE, AirDecoder, has_sync
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines, Titles
from railbus.text.stamps import split_time, without_comment

_SPACING = re.compile(r"""[\s,;:|_'"\[\]-]+""")
_TO_TEXT = bytes.maketrans(b"\0\1", b"01")


def _bits_of(line: str, titles: Titles | None = None) -> tuple[float | None, str]:
    text = without_comment(line)
    time, rest = split_time(text, titles.per_second if titles else None)
    return time, _SPACING.sub("", rest)


def is_bit_text(text: str) -> bool:
    lines = [bits for line in text.split("\n") if (bits := _bits_of(line)[1])]
    clean = [bits for bits in lines if not bits.strip("01")]
    # The hex of a telegram may be all zeros and ones too.
    unlike_hex = sum(len(bits) % (2 * TELEGRAM_SIZE) != 0 or len(bits) > 100 for bits in clean)
    return has_sync("".join(lines)) or (unlike_hex * 2 > len(lines) and len("".join(clean)) > 40)


def is_unpacked_bits(head: bytes) -> bool:
    return not head.strip(b"\0\1") and has_sync(head.translate(_TO_TEXT).decode())


def text_bit_records(lines: Lines, titles: Titles) -> Iterator[Record]:
    decoder = AirDecoder()
    for number, line in lines:
        time, bits = _bits_of(line, titles)
        if stray := bits.strip("01"):
            is_slip = (bits.count("0") + bits.count("1")) * 4 > len(bits) * 3
            yield from titles.judge(number, line, f"{excerpt(stray[0])} is not a bit", is_slip)
        elif bits:
            titles.found_data = True
            for start in range(0, len(bits), CHUNK_SIZE):
                yield from decoder.feed(bits[start : start + CHUNK_SIZE], None if start else time)
    yield from decoder.close()
    titles.finish()


def unpacked_bit_records(chunks: Iterable[bytes]) -> Iterator[Record]:
    decoder = AirDecoder()
    for chunk in chunks:
        if stray := chunk.strip(b"\0\1"):
            raise InputFault(f"air bits are text of 0 and 1, or bytes of 0 and 1, not 0x{stray[0]:02x}")
        yield from decoder.feed(chunk.translate(_TO_TEXT).decode())
    yield from decoder.close()
