"""Finding the next message after noise or damage."""

import sys
from functools import partial
from typing import Any

from .faults import Fault, error_class, plural
from .reading import STRICT, Stream, new
from .streams import EFFORT, MAX_MESSAGE, Frame, Reader

MAX_NOISE = 4096
"""Longer noise is given in several frames, so that memory stays flat."""
MAX_DAMAGE = 2**24
"""The same for a damaged message whose end is not known."""
SHORT = 4096
"""Once too much has been read in vain, only so long a message is looked for, or twice the longest so far."""
_CREDIT = 2**22


def finder(magic: bytes, run: int, delimiter: bytes = b"") -> Any:
    return partial(Finder, magic, run, delimiter)


class Finder(Reader):
    """`run` good messages in a row are no chance. With 0, too little is checked to look for any."""

    def __init__(self, magic: bytes, run: int, delimiter: bytes, shape: Any, parameters: Any) -> None:
        super().__init__(shape, parameters)
        self.magic, self.run, self.delimiter = magic, run, delimiter
        self.reached = self.searched = self.wasted = self.longest = 0
        """Where the last try failed; the offset up to which no good message starts; the bytes read in
        vain; the size of the longest good message."""

    def frame_at(self, data: bytes, pos: int, is_last: bool) -> Frame | None:
        if not self.run:
            return super().frame_at(data, pos, is_last)
        if not data.startswith(self.magic, pos):
            stop = self._noise(data, pos, is_last)
            return self.frame_of(data[pos:stop], pos) if stop else None
        value, stop = self._try(data, pos)
        if value is not None and self.shape.greedy and stop == len(data) and not (is_last or self.is_prompt):
            value, stop = None, pos + MAX_MESSAGE + 1
        if value is not None:
            if stop - pos > self.longest:
                self.longest = stop - pos
            # This spares the call of a named tuple's own `__new__`.
            return tuple.__new__(Frame, (value, data[pos:stop], self.offset + pos, []))
        if stop and not is_last:
            self.needed = stop - pos
            return None
        stop = self._damage(data, pos, is_last)
        return self.frame_of(data[pos:stop], pos) if stop else None

    def _reach(self, pos: int) -> int:
        has_credit = self.wasted < EFFORT * (self.offset + pos) + _CREDIT
        return pos + (MAX_MESSAGE if has_credit else max(SHORT, 2 * self.longest))

    def _try(self, data: bytes, pos: int) -> tuple[Any, int]:
        """A good message and its end; else None, and the least end if all that has come is good."""
        reach = pos + MAX_MESSAGE if self.wasted < _CREDIT else self._reach(pos)
        end = reach if reach < len(data) else len(data)
        try:
            if self.shape.linked:
                value, stop = self.read(Stream(data, pos, end, -pos))
            else:
                stop = (value := new(self.shape.kind))._read(data, pos, end, STRICT)
        except Fault as fault:
            cost = (fault.tail[1] - pos if fault.tail else 0) + (end - pos) // 64 * (fault.missing == 1)
            if fault.missing and end + fault.missing <= reach:
                self.allowance -= cost
                return None, end + fault.missing
            self.wasted, self.reached = self.wasted + cost, fault.tail[1] if fault.tail else pos
            return None, 0
        return (value, stop) if pos < stop < reach else (None, 0)

    def _follows(self, data: bytes, pos: int, count: int) -> int:
        """1 if so many good messages start here, or fewer end with the data; 0 if not; else the least end."""
        for _ in range(count):
            value, stop = self._try(data, pos)
            if value is None:
                return stop and stop + 1
            self.wasted += stop - pos
            if (pos := stop) == len(data):
                break
        return 1

    def _noise(self, data: bytes, pos: int, is_last: bool) -> int:
        """Where it ends, or 0."""
        end = pos + MAX_NOISE + len(self.magic)
        if (found := data.find(self.magic, pos + 1, end)) >= 0:
            return found
        return pos + MAX_NOISE if len(data) >= end else len(data) * is_last

    def _damage(self, data: bytes, pos: int, is_last: bool) -> int:
        """It ends where its own length says, unless a good message starts before that."""
        size, limit = len(data), min(self._reach(pos), pos + MAX_DAMAGE)
        # Mostly the next start lies within what has been read, and so within the message.
        at = data.find(self.magic, pos + 1, self.reached)
        if self.run == 1 and at >= max(0, self.searched - self.offset) and self._follows(data, at, 1) == 1:
            return at
        stop = self.measure(data, pos, min(size, limit))[1]
        self.wasted += max(0, stop - pos)
        if self.run > 1 and stop and (stop == size or self._follows(data, stop, self.run - 1)):
            return stop
        if self.run > 1 and self.shape.size and not (stop or is_last) and size - pos < self.shape.size:
            self.needed = self.shape.size
            return 0
        end, at = stop or min(size, limit), max(pos + 1, self.searched - self.offset)
        while 0 <= (at := data.find(self.magic, at, end + len(self.magic) - 1)) < end:
            verdict = self._follows(data, at, self.run)
            if verdict == 1 or (verdict and is_last and self._try(data, at)[0] is not None):
                return at
            if verdict and not is_last:
                self.searched = self.offset + at
                self.needed = verdict - 1 - pos
                return 0
            at += 1
        # The last bytes may be the first of the next magic.
        self.searched = self.offset + min(end, size - len(self.magic) + 1)
        tails = (data[size - count :] for count in range(size - end + 1, min(len(self.magic), size - pos)))
        is_open = (end == size and not stop and size < limit) or any(map(self.magic.startswith, tails))
        return 0 if is_open and not is_last else end

    def frame_of(self, data: bytes, pos: int) -> Frame:
        """Bytes without the magic are noise, unless they are one whole message."""
        is_message = data.startswith(self.magic) or self.measure(data, 0, len(data))[1] == len(data)
        frame = super().frame_of(data, pos) if is_message else None
        if frame and (frame.problems or not self.run) and not (frame.problems and data == self.delimiter):
            return frame
        problem = error_class(False)(
            self.shape.kind.__name__, None, f"{plural(len(data), 'byte')} outside any message"
        )
        return Frame(None, data, self.offset + pos, [problem])

    def packet(self, faulty: Any, data: bytes, is_last: bool) -> tuple[Any, bytes, int]:
        """For a layer that has found a fault: the first frame as a packet, the rest, and what is missing."""
        self.is_prompt = True
        self.parameters = {name: getattr(faulty._value, name, None) for name in self.shape.parameters}
        if (frame := self.frame_at(data, 0, is_last)) is None:
            return faulty, b"", max(1, self.needed - len(data))
        if frame.value is None:
            return sys.modules["scapy.config"].conf.raw_layer(frame.data), data[len(frame.data) :], 0
        return type(faulty)(frame.data, **faulty._given_parameters()), data[len(frame.data) :], 0
