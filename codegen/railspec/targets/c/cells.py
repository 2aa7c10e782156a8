"""Numbers at fixed places, byte by byte, so that neither the machine's order nor its alignment matters."""

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.c import syntax as c
from railspec.targets.c.members import Held

_ORDERS = ("be", "le")


def _unsigned(size: int) -> str:
    return c.integer_type(m.IntType(0, 256**size - 1))


def definitions() -> list[str]:
    """A function to load each size in each order, and one to store it."""
    found = []
    for size, order in ((size, order) for size in range(2, 9) for order in _ORDERS):
        type, name = _unsigned(size), f"{order}{size * 8}"
        shifts = [8 * (place if order == "le" else size - 1 - place) for place in range(size)]
        wide = "unsigned" if size == 2 else type
        parts = " | ".join(
            f"({wide})at[{place}]" + f" << {shift}" * bool(shift) for place, shift in enumerate(shifts)
        )
        body = c.folded(f"    return {f'({type})({parts})' if size == 2 else parts};")
        found.append("\n".join([f"static inline {type} load_{name}(const uint8_t *at)", "{", *body, "}"]))
        values = (f"(value >> {shift})" if shift else "value" for shift in shifts)
        body = [f"    at[{place}] = (uint8_t){value};" for place, value in enumerate(values)]
        found.append(
            "\n".join([f"static inline void store_{name}(uint8_t *at, {type} value)", "{", *body, "}"])
        )
    return found


def _load(base: str, offset: int, size: int, order: m.ByteOrder | None) -> str:
    if size == 1:
        return f"{base}[{offset}]"
    if order is None:
        return f"(little ? {_load(base, offset, size, 'le')} : {_load(base, offset, size, 'be')})"
    return f"load_{order}{size * 8}({c.plus(base, offset)})"


def load(layout: m.Integer | m.Float, base: str, offset: int = 0) -> tuple[str, str]:
    """The expression and its type."""
    text = _load(base, offset, layout.size, layout.order)
    if isinstance(layout, m.Float):
        type = "float" if layout.size == 4 else "double"
        return f"{type}_of({text})", type
    type = _unsigned(layout.size)
    return (f"({type[1:]}){text}", type[1:]) if layout.signed else (text, type)


def store(layout: m.Integer | m.Float, offset: int, value: str, type: str, base: str) -> str:
    wanted = _unsigned(layout.size)
    if isinstance(layout, m.Float):
        value = f"bits_of_{type}({value})"
    elif type != wanted:
        value = f"({wanted}){value}"
    if layout.size == 1:
        return f"{base}[{offset}] = {value};"
    function = f"store_{layout.order}{layout.size * 8}"
    if layout.order is None:
        function = f"(little ? store_le{layout.size * 8} : store_be{layout.size * 8})"
    return f"{function}({c.plus(base, offset)}, {value});"


def _byte(cell: s.Cell, order: m.ByteOrder, rank: int) -> int:
    """The offset of the byte of a group that has this rank, from its lowest."""
    return cell.offset + (rank if order == "le" else cell.size - 1 - rank)


def load_bits(cell: s.Cell, slot: s.Slot, order: m.ByteOrder, held: Held) -> str:
    width, (rank, shift) = slot.field.width or 0, divmod(slot.shift, 8)
    size = min(8, (shift + width + 7) // 8)
    text = _load("at", min(_byte(cell, order, rank), _byte(cell, order, rank + size - 1)), size, order)
    if held.type == "bool":
        return f"({text} & 0x{1 << shift:02X}) != 0"
    is_whole = width == size * 8 and not shift
    text = f"({text} >> {shift})" if shift else text
    if shift + width > 64:
        text = f"({text} | (uint64_t)at[{_byte(cell, order, rank + 8)}] << {64 - shift})"
    if shift + width != size * 8 and width < 64:
        text = f"({text} & 0x{(1 << width) - 1:02X}{'u' * (size > 1)})"
    return text if is_whole else f"({held.type}){text}"


def store_bits(cell: s.Cell, order: m.ByteOrder, values: list[str], base: str) -> list[str]:
    """For values that are in range."""
    lines = {}
    for rank in range(cell.size):
        parts = []
        for slot, value in zip(cell.slots, values, strict=True):
            shift, width = slot.shift - 8 * rank, slot.field.width or 0
            if -width < shift < 8 and value != "0":
                part = f"{value} << {shift}" if shift > 0 else f"{value} >> {-shift}" if shift else value
                parts.append((part, width))
        texts = [
            f"(uint8_t)({part})"
            if parts[1:] and width > 8
            else f"({part})"
            if parts[1:] and " " in part
            else part
            for part, width in parts
        ]
        joined = " | ".join(texts) or "0"
        offset = _byte(cell, order, rank)
        lines[offset] = f"{base}[{offset}] = (uint8_t){f'({joined})' if ' ' in joined else joined};"
    return [line for _, line in sorted(lines.items())]


def own_bits(cell: s.Cell, slot: s.Slot, order: m.ByteOrder) -> bytes:
    """The bits of the cell that are the field's."""
    mask = (1 << (slot.field.width or 0)) - 1 << slot.shift
    return mask.to_bytes(cell.size, "little" if order == "le" else "big")
