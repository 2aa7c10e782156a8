"""The bits on the air, and a receiver's audio of them, for `decode` and `encode`."""

import re
from collections.abc import Iterator
from contextlib import suppress

from railbus.capture.record import InputFault, Record
from railbus.futelg import bits
from railbus.futelg.line import TELEGRAM_SIZE, air_bits, checked_bits, has_sync
from railbus.inputs import kinds
from railbus.inputs.line_code import LineCode, bare
from railbus.inputs.source import Source
from railbus.inputs.writing import Replaying, Writer
from railbus.protocol import Protocol


class Air(LineCode):
    # A table of zeros and ones holds bits here.
    kinds = frozenset((kinds.CSV, kinds.WAV))

    def recognises(self, source: Source, protocol: Protocol) -> bool:
        if source.kind == kinds.WAV:
            with suppress(InputFault):
                return any(_audio(source.sample()))
            return False
        return bits.is_unpacked_bits(source.head) or has_sync(re.sub(r"[\s,]", "", source.text or ""))

    def records(self, source: Source, protocol: Protocol) -> Iterator[Record]:
        form = source.options.form
        if form in (None, "line") and (source.kind == kinds.WAV or _is_raw_audio(source)):
            return _audio(source)
        if source.text is None and (form == "line" or (form is None and bits.is_unpacked_bits(source.head))):
            return bits.unpacked_bit_records(source.chunks())
        if form == "line" or (form is None and bits.is_bit_text(_sample_text(source, protocol))):
            return bits.text_bit_records(source.data_lines(protocol), source.titles(protocol, "bits"))
        if form is None and source.text is None and _is_unlike_telegrams(source.head):
            source.options.notify("these bytes are unlike telegrams; for raw audio give --sample-rate")
        return bare(source, protocol)

    def writer(self) -> Writer:
        return _BitLines(lambda telegram: air_bits(telegram).encode())

    def audio_writer(self) -> Writer:
        from railbus.futelg.modulator import AudioWriter

        return AudioWriter()


def _is_raw_audio(source: Source) -> bool:
    """A few quiet samples may pass for text, but hardly for lines of it."""
    is_text = (
        source.text is not None and source.text.isascii() and bool(re.search(r"\w{6}|\d.\d", source.text))
    )
    return bool(source.options.sample_rate) and not is_text and not bits.is_unpacked_bits(source.head)


def _is_unlike_telegrams(head: bytes) -> bool:
    firsts = head[::TELEGRAM_SIZE]
    return sum(byte >= 0x40 for byte in firsts) > max(100, len(firsts) // 8)


def _audio(source: Source) -> Iterator[Record]:
    from railbus.futelg.receiver import audio_records
    from railbus.signals.wav import raw_tracks, wav_tracks

    tracks = (wav_tracks if source.kind == kinds.WAV else raw_tracks)(source.chunks(), source.options)
    return audio_records(tracks.rate, tracks.blocks)


def _sample_text(source: Source, protocol: Protocol) -> str:
    if source.text is None:
        return ""
    return "\n".join(line for _, line in source.sample().data_lines(protocol))


class _BitLines(Replaying):
    is_binary = False

    def feed(self, record: Record) -> bytes:
        return checked_bits(super().feed(record)) + b"\n"


LINE_CODE = Air
