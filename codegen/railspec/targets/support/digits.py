"""Numbers written in digits: the two forms of `-digits`, and lengths."""

from contextlib import suppress
from typing import Any

from .faults import Fault, Where
from .fitting import padded
from .keeping import keep, kept
from .writing import Verbatim


def read_decimal(data: bytes) -> int:
    if not data.isdigit() or len(data) > 1000:
        raise Fault(f"{data[:40]!r} must be decimal digits")
    return int(data)


class _Decimals(dict[bytes, int]):
    """A look-up reads short numbers fastest."""

    def __missing__(self, digits: bytes) -> int:
        number = read_decimal(digits)
        if len(digits) <= _REMEMBERED_DIGITS:
            self[digits] = number
        return number


class _Digits(dict[int, int]):
    def __missing__(self, byte: int) -> int:
        return read_decimal(bytes([byte]))


class Written(dict[Any, bytes]):
    """The same for writing at least `size` digits."""

    def __init__(self, size: int = 0) -> None:
        self.size = size

    def __missing__(self, value: Any) -> bytes:
        digits = write_decimal(value, self.size)
        if len(digits) <= _REMEMBERED_DIGITS and type(value) is int:
            self[value] = digits
        return digits


_REMEMBERED_DIGITS = 4
DECIMALS = _Decimals()
DIGITS = _Digits((ord(str(digit)), digit) for digit in range(10))


def write_decimal(value: Any, size: int = 0) -> bytes:
    """At least `size` digits."""
    if isinstance(value, int) and value >= 0:
        return b"%0*d" % (size, value)
    if isinstance(value, Verbatim):
        return value
    raise Fault(f"{value!r} must be an integer of at least 0")


def widened(digits: bytes, size: Any) -> bytes:
    is_short = isinstance(size, int) and len(digits) < size and not isinstance(digits, Verbatim)
    return padded(digits[::-1], size, b"0")[::-1] if is_short else digits


def keep_zeros(owner: Any, where: Where, digits: bytes) -> None:
    if len(digits) > 1 and digits.startswith(b"0"):
        keep(owner, where, "text", digits)


def kept_width(owner: Any, where: Where) -> int:
    return len(kept(owner, where, "text") or b"")


def to_digits(number: int, radix: int, width: int) -> str:
    return format(number, f"0{width}{'o' if radix == 8 else 'x' if radix == 16 else 'd'}")


def settle(groups: Any) -> None:
    """Gives the parts of a value from JSON their parameters, which its instances use."""
    with suppress(Exception):
        groups._write(bytearray(), 0, groups._shape.build())


def to_groups(number: int, kind: Any, instance: str) -> Any:
    """A value of that type whose instance is the number, from groups of 7 bits in either order."""
    groups = [number >> shift & 0x7F for shift in range(0, max(1, number.bit_length()), 7)]
    for *first, last in groups, groups[::-1]:
        with suppress(Exception):
            value = kind.parse(bytes([*(group | 0x80 for group in first), last]))
            if getattr(value, instance) == number:
                return value._copy()
    return kind()._copy()


def unpack_digits(value: int, alphabet: str, capacity: int, implied: str = "") -> str:
    count = value & 0xF
    nibbles = "".join(alphabet[value >> 4 * place & 0xF] for place in range(1, capacity + 1))
    if count > capacity:
        raise Fault(f"the digit count {count} must be at most {capacity}")
    if implied and not count:
        return implied + nibbles
    spare = nibbles[count:].rstrip(alphabet[0])
    return f"{nibbles[:count]}/{spare}" if spare else nibbles[:count]


def pack_digits(text: Any, alphabet: str, capacity: int, implied: str = "") -> Any:
    if isinstance(text, Verbatim):
        return text
    if not isinstance(text, str):
        raise Fault(f"{text!r} must be a string of digits")
    digits, _, spare = text.partition("/")
    count = len(digits)
    if implied and count == len(implied) + capacity and digits.startswith(implied):
        digits, count = digits[len(implied) :], 0
    elif implied and not count:
        raise Fault(f"{text!r} must have at least one digit")
    if len(digits + spare) > capacity:
        longer = f", or {capacity} after a leading {implied!r}" if implied else ""
        raise Fault(f"{text!r} must have at most {capacity} digits{longer}")
    if not set(digits + spare) <= set(alphabet):
        raise Fault(f"{text!r} must consist of {alphabet!r}")
    return sum(alphabet.index(digit) << 4 * place for place, digit in enumerate(digits + spare, 1)) | count
