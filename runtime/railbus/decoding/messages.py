"""A record and its codec, made into what `decode` prints."""

from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from construct import ConstructError

from railbus.capture import Record
from railbus.decoding.scaling import scale_fields
from railbus.protocol import Protocol

_DETAILS = ("direction", "interface", "duration", "corrected_bits", "comment", "source", "destination")
_details_of = attrgetter(*_DETAILS)
_NO_DETAILS = _details_of(Record("", b""))


@dataclass(slots=True)
class Message:
    record: Record
    protocol: str
    problems: list[str]
    value: Any = None
    """As much as could be read."""
    fields: dict[str, Any] | None = None
    is_whole: bool = False
    is_sound: bool = False
    """The codec has no complaint, so the fields build the record's bytes again."""
    has_trailer: bool = False
    """Bytes follow the message, as they may in a format that is no bus."""
    is_scaled: bool = False
    """The numbers in `fields` are in their units."""

    @property
    def time(self) -> float | None:
        return self.record.time

    @property
    def data(self) -> bytes:
        return self.record.data

    @property
    def summary(self) -> str:
        if self.is_whole:
            return str(self.value)
        return "Damaged frame" if self.record.fault else "Unreadable message"

    def row(self) -> dict[str, Any]:
        record = self.record
        row = {
            "time": record.time,
            "protocol": self.protocol,
            "message": self.fields,
            "problems": self.problems,
        }
        if self.is_scaled:
            row["scaled"] = True
        if record.fault:
            row["fault"] = record.fault.value
        if not self.is_sound:
            row["data"] = record.data.hex()
        if (details := _details_of(record)) != _NO_DETAILS:
            row |= {
                name: each for name, each in zip(_DETAILS, details, strict=True) if each not in (None, "")
            }
        return row


def decoded(
    record: Record, protocol: Protocol | None, numeric: bool = False, scaled: bool = False
) -> Message:
    """Never raises for bad bytes: whatever is wrong is among the problems."""
    result = Message(record, protocol.id if protocol else record.protocol, [*record.problems])
    if record.fault:
        return result
    if protocol is None:
        named = (
            f"the dissector {record.dissector!r}" if record.dissector else "a packet that names no dissector"
        )
        result.problems.append(f"there is no spec for {named}: give its .ksy file with -p")
        return result
    protocol = protocol.ways.get(record.to_server, protocol)
    errors: list[Exception | str] = []
    try:
        value = result.value = protocol.top.parse(record.data, errors, **protocol.parameters)
        result.fields = value.to_dict(numeric, errors)
        result.is_whole = True
        # Other formats may have padding or a trailer, but a bus carries nothing after its message.
        if value._rest and not protocol.line_code:
            result.has_trailer = not protocol.about["is_file"]
        elif value._rest:
            size = len(record.data)
            errors.append(
                f"the record has {size} bytes, but its message ends after {size - len(value._rest)}"
            )
    except ConstructError as error:
        errors.append(error)
        result.value = getattr(error, "partial", None)
        result.fields = None if result.value is None else result.value.to_dict(numeric, [])
    if scaled and result.fields:
        scale_fields(result.value, result.fields)
        result.is_scaled = True
    result.is_sound = not errors
    if errors:
        result.problems += dict.fromkeys(map(str, errors))
    return result


class Part(NamedTuple):
    """What a message is by its spec's `-exchange`."""

    is_request: bool
    is_reply: bool
    key: str
    """Equal for a request and its reply."""


def has_exchange(protocol: Protocol) -> bool:
    return hasattr(protocol.top, "_is_request")


def part_in_exchange(value: Any) -> Part | None:
    """None for a message that is neither, or in which the spec's expressions fail."""
    if hasattr(value, "_is_request"):
        with suppress(Exception):
            is_request, is_reply = bool(value._is_request()), bool(value._is_reply())
            if is_request or is_reply:
                return Part(is_request, is_reply, ", ".join(map(_key_text, value._exchange_key())))
    return None


def _key_text(item: object) -> str:
    if isinstance(item, bytes):
        return item.hex()
    return str(int(item)) if isinstance(item, int) else repr(item)
