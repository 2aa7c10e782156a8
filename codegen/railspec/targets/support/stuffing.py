"""railspec's own kinds of `process`, which change the size of the bytes."""

import binascii
import re
from contextlib import suppress
from typing import Any

from .faults import MAX_INFLATED, Fault, LimitExceeded, Where
from .keeping import keep, kept


class Stuffing:
    def decode(self, data: Any, *arguments: Any) -> bytes:
        raise NotImplementedError

    def encode(self, plain: bytes, *arguments: Any) -> bytes:
        raise NotImplementedError

    def read(self, data: bytes, owner: Any, where: Where, *arguments: Any) -> bytes:
        """Another sender may spell the same bytes otherwise, which is kept."""
        plain = self.decode(data, *arguments)
        if self.encode(plain, *arguments) != data:
            keep(owner, where, "process", data)
        return plain

    def write(self, plain: Any, owner: Any, where: Where, *arguments: Any) -> bytes:
        if (read := kept(owner, where, "process")) is not None:
            with suppress(Fault):
                if self.decode(read, *arguments) == plain:
                    return read
        return self.encode(bytes(plain), *arguments)


class _Slip(Stuffing):
    """RFC 1055."""

    _WRONG = re.compile(rb"\xdb(?![\xdc\xdd])")

    def decode(self, data: Any, *_: Any) -> bytes:
        if wrong := self._WRONG.search(data):
            raise Fault(f"the escape at its byte {wrong.start()} is not followed by 0xdc or 0xdd")
        return bytes(data).replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")

    def encode(self, plain: bytes, *_: Any) -> bytes:
        return plain.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")


class _Hdlc(Stuffing):
    """RFC 1662. Any byte may come escaped."""

    _ESCAPE = re.compile(rb"\x7d(.?)", re.DOTALL)

    def decode(self, data: Any, *_: Any) -> bytes:
        def unescaped(escape: re.Match[bytes]) -> bytes:
            if not escape[1]:
                raise Fault("ends with an escape")
            return bytes([escape[1][0] ^ 0x20])

        return self._ESCAPE.sub(unescaped, bytes(data))

    def encode(self, plain: bytes, *_: Any) -> bytes:
        return plain.replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e")


class _Cobs(Stuffing):
    """Each block is its size, and up to 254 bytes. All but a full or last one stand for a zero too."""

    def decode(self, data: Any, *_: Any) -> bytes:
        if (zero := data.find(0)) >= 0:
            raise Fault(f"has a zero at its byte {zero}")
        plain, pos = bytearray(), 0
        while pos < len(data):
            if (stop := pos + data[pos]) > len(data):
                raise Fault(f"the block at its byte {pos} goes past its end")
            plain += data[pos + 1 : stop] + bytes(data[pos] < 255 and stop < len(data))
            pos = stop
        return bytes(plain)

    def encode(self, plain: bytes, *_: Any) -> bytes:
        runs = plain.split(b"\0")
        blocks = [run[at : at + 254] for run in runs for at in range(0, len(run) + 1, 254)]
        if runs[-1] and not blocks[-1]:
            blocks.pop()
        return b"".join(bytes([len(block) + 1]) + block for block in blocks)


class _Nibbles(Stuffing):
    """Each byte is sent as its high and its low nibble, and each of those with its complement."""

    _DIGITS, _CODES = b"0123456789abcdef", bytes(nibble << 4 | nibble ^ 15 for nibble in range(16))
    _TO_CODES, _TO_DIGITS = bytes.maketrans(_DIGITS, _CODES), bytes.maketrans(_CODES, _DIGITS)

    def decode(self, data: Any, *_: Any) -> bytes:
        if wrong := data.translate(None, self._CODES):
            raise Fault(
                f"{wrong[0]:#04x} at its byte {data.find(wrong[0])} is not a nibble and its complement"
            )
        if len(data) % 2:
            raise Fault("has an odd number of nibbles")
        return binascii.unhexlify(data.translate(self._TO_DIGITS))

    def encode(self, plain: bytes, *_: Any) -> bytes:
        return binascii.hexlify(plain).translate(self._TO_CODES)

    def read(self, data: bytes, owner: Any, where: Where, *_: Any) -> bytes:
        return self.decode(data)


class _TrimZeros(Stuffing):
    """Of `size` bytes, the zeros at the end are not sent. The first byte always is."""

    def decode(self, data: Any, *arguments: Any) -> bytes:
        if (size := arguments[0]) > MAX_INFLATED:
            raise LimitExceeded(f"{size} bytes are over the limit of {MAX_INFLATED}")
        return bytes(data).ljust(max(size, 0), b"\0")

    def read(self, data: bytes, owner: Any, where: Where, *arguments: Any) -> bytes:
        if data and data[-1] and arguments[0] < 256:
            return data.ljust(arguments[0], b"\0")
        return super().read(data, owner, where, *arguments)

    def encode(self, plain: bytes, *arguments: Any) -> bytes:
        if not isinstance(size := arguments[0], int) or len(plain) > size:
            return plain
        if len(plain) < size:
            raise Fault(f"has {len(plain)} of its {size} bytes")
        return plain.rstrip(b"\0") or plain[:1]


SLIP, HDLC, COBS, NIBBLES, TRIM_ZEROS = _Slip(), _Hdlc(), _Cobs(), _Nibbles(), _TrimZeros()
