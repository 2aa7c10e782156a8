"""Bit fields whose place in a byte is not known beforehand.

Big-endian ones take a begun byte's free bits from the top, and little-endian ones from the bottom.
"""

from typing import Any

from .faults import MAX_INFLATED, Fault, Where, plural
from .keeping import keep, kept
from .reading import Stream, need
from .writing import Build, Verbatim


def read_bits(io: Stream, data: Any, pos: int, end: int, width: int, little: bool = False) -> tuple[int, int]:
    """The value, and the position of the next whole byte."""
    left = io.left
    bits = data[pos - 1] >> io.low & (1 << left) - 1 if left else 0
    if width <= left:
        io.left = left = left - width
        io.low += width * little
        return (bits & (1 << width) - 1 if little else bits >> left), pos
    stop = pos + (width - left + 7) // 8
    if stop > end:
        try:
            need(data, pos, stop, end)
        except Fault as fault:
            fault.ahead = -bool(left)
            raise
    io.left = spare = (left - width) % 8
    io.low = 8 - spare if little else 0
    if little:
        return (int.from_bytes(data[pos:stop], "little") << left | bits) & (1 << width) - 1, stop
    return (bits << (stop - pos) * 8 | int.from_bytes(data[pos:stop])) >> spare, stop


def skip_bits(
    io: Stream, owner: Any, where: Where, data: Any, pos: int, end: int, stop: int, little: bool = False
) -> int:
    """Up to the bit `stop`. They are kept as a number, behind a leading 1."""
    if (count := stop - pos * 8 + io.left) < 0:
        raise Fault(f"takes {plural(-count, 'bit')} more than its size")
    if count:
        bits, pos = read_bits(io, data, pos, end, count, little)
        keep(owner, where, "skipped", (1 << count | bits).to_bytes(count // 8 + 1))
    return pos


class Bits(Build):
    def write(self, work: Any) -> bytearray:
        self.left = 0
        out = super().write(work)
        if self.left:
            last = out[: len(out) - len(work._rest)]
            self.align(last, work, "")
            out[: len(last)] = last
        return out

    def align(self, out: bytearray, owner: Any, where: Where, stays: bool = False) -> None:
        if self.left and (bits := kept(owner, where, "bits")):
            out[-1] |= bits[0] & (1 << self.left) - 1 << self.low
        self.left *= stays

    def skipped(self, owner: Any, where: Where) -> tuple[int, int]:
        """The bits that an item left unread, and their number."""
        marked = int.from_bytes(kept(owner, where, "skipped") or b"") or 1
        return marked ^ 1 << (count := marked.bit_length() - 1), count

    def end_bits(
        self: Any,
        out: bytearray,
        taken: int,
        size: Any,
        little: bool,
        owner: Any,
        where: Where,
        *sources: str,
    ) -> None:
        """Adds the skipped bits, which `taken` counts. Fewer of them, or zeros, make that `size`."""
        (bits, count), pkt = self.skipped(owner, where), self.packet(owner)
        is_ours = self.strict if pkt is None else not (pkt._is_cut or self.is_given(owner, *sources))
        wanted = count + size - taken if is_ours and isinstance(size, int) else count
        if wanted < 0 or wanted > 8 * MAX_INFLATED:
            rule = f"has {plural(taken - count, 'bit')}, but must have {size}"
            self.misfit(rule, owner, sources) if sources else self.reject(rule)
        else:
            # What the item has grown by comes off the front.
            if wanted < count:
                bits = bits >> count - wanted if little else bits & (1 << wanted) - 1
            elif not little:
                bits <<= wanted - count
            self.write_bits(out, bits, wanted, little)

    def write_bits(self, out: bytearray, value: Any, width: int, little: bool = False) -> None:
        if type(value) is not int or value >> width:
            if isinstance(value, Verbatim):
                self.left = 0 if value else self.left
                out += value
                return
            value = self.in_range(value, width)
        if begun := min(self.left, width):
            self.left -= begun
            if little:
                out[-1] |= (value & (1 << begun) - 1) << self.low
                self.low, value = self.low + begun, value >> begun
            else:
                out[-1] |= value >> width - begun << self.low + self.left
                value &= (1 << width - begun) - 1
        if width := width - begun:
            self.left = spare = -width % 8
            self.low, size = 8 - spare if little else 0, (width + 7) // 8
            out += value.to_bytes(size, "little") if little else (value << spare).to_bytes(size)


def read_bit_list(
    items: list[Any],
    io: Stream,
    data: Any,
    pos: int,
    end: int,
    count: int | None,
    width: int,
    little: bool,
    flags: bool = False,
) -> int:
    """Whole bytes of narrow fields are split at once. Without a count it reads to the end."""
    start, per_byte, mask = pos, 8 // width, (1 << width) - 1
    if not io.left and 8 % width == 0:
        stop = max(pos, end if count is None else min(end, pos + count // per_byte))
        shifts = range(0, 8, width) if little else range(8 - width, -1, -width)
        items += [byte >> shift & mask for byte in data[pos:stop] for shift in shifts]
        pos = stop
    try:
        while (pos < end or io.left) if count is None else len(items) < count:
            item, pos = read_bits(io, data, pos, end, width, little)
            items.append(item)
    except Fault as fault:
        fault.index, fault.ahead, fault.taken = len(items), fault.ahead + pos - start, pos - start
        raise
    finally:
        if flags:
            items[:] = map(bool, items)
    return pos
