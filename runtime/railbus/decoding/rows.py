"""JSON, as `decode --json` or `jq` prints it, made into records."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any

from construct import ConstructError

from railbus.capture import Fault, Record
from railbus.catalogue import Catalogue, belong_together
from railbus.decoding.messages import decoded
from railbus.decoding.scaling import Precise, as_scaled
from railbus.protocol import Protocol
from railbus.text.lines import excerpt
from railbus.text.pieces import Lines

MAX_DOCUMENT_SIZE = 1 << 32
"""In characters: a row has several for each byte of its message, in its fields and again in `data`."""
_MAX_TITLES = 10
_MAX_NUMBER = 2**65
"""A capture may count 64 bits of seconds, from an offset of its own."""
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_DETAIL_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "time": ((int, float), "a number"),
    "duration": ((int, float), "a number"),
    "corrected_bits": ((int,), "a count"),
    "interface": ((str,), "text"),
    "comment": ((str,), "text"),
    "direction": ((str,), "in or out"),
    "source": ((str,), "text"),
    "destination": ((str,), "text"),
}
_ADDRESSES = ("source", "destination")
_ROW_KEYS = frozenset({"protocol", "message", "problems", "data", "fault", "scaled", *_DETAIL_TYPES})


def json_rows(lines: Lines, notify: Callable[[str], None]) -> Iterator[tuple[str, object]]:
    """Each row with its place. One that cannot be read is a `ValueError`."""
    for number, text in _documents(lines, notify):
        place = f"line {number}"
        try:
            document = json.loads(text, object_pairs_hook=_without_repeats, parse_float=Precise.of)
        except json.JSONDecodeError as error:
            reason = f"invalid JSON at column {error.colno}: {error.msg}"
            yield f"line {number + error.lineno - 1}", ValueError(reason)
        except KeyError as error:
            yield place, ValueError(f"the key {excerpt(error.args[0])} is given twice")
        except (ValueError, RecursionError):
            yield place, ValueError("the JSON is nested too deeply, or has a number that is too long")
        else:
            if isinstance(document, list):
                yield from ((f"{place}, item {index}", row) for index, row in enumerate(document, 1))
            else:
                yield place, document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise KeyError(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return fields


def _documents(lines: Lines, notify: Callable[[str], None]) -> Iterator[tuple[int, str]]:
    """A document runs until its brackets close. A JSON line that is cut off ends where the next begins."""
    held: list[str] = []
    start = size = depth = 0
    for number, line in _without_titles(lines, notify):
        if held and line.startswith("{") and held[0].startswith('{"'):
            yield start, "\n".join(held)
            held = []
        if not held:
            if not line.strip():
                continue
            start, size, depth = number, 0, 0
        held.append(line)
        bare = _STRING.sub("", line)
        depth += bare.count("{") + bare.count("[") - bare.count("}") - bare.count("]")
        size += len(line) + 1
        if depth <= 0 or size > MAX_DOCUMENT_SIZE:
            yield start, "\n".join(held).rstrip().removesuffix(",")
            held = []
    if held:
        yield start, "\n".join(held)


def _without_titles(lines: Lines, notify: Callable[[str], None]) -> Iterator[tuple[int, str]]:
    """Comments become empty lines. A few lines above the JSON are titles, if JSON does follow."""
    rest = ((number, "" if line.lstrip().startswith(("#", "//")) else line) for number, line in lines)
    above: list[tuple[int, str]] = []
    for number, line in rest:
        if line.lstrip().startswith(("{", "[")):
            for title_number, title in above:
                notify(f"line {title_number} is taken as a title: {excerpt(title)}")
            above = [(number, line)]
            break
        above += [(number, line)] if line.strip() else []
        if '":' in line or len(above) > _MAX_TITLES:
            break
    return chain(above, rest)


def record_of(row: object, protocols: Catalogue, any_protocol: bool, scaled: bool = False) -> Record:
    """A row is what `decode --json` prints, or the message alone. Raises ValueError with the cause."""
    assert protocols.chosen
    if isinstance(row, ValueError):
        raise row
    if not isinstance(row, dict):
        raise ValueError(f"a message is a JSON object, not {excerpt(json.dumps(row))}")
    if not _is_envelope(row, protocols.chosen):
        row = {"message": row}
    name = row.get("protocol", protocols.chosen.id)
    if not isinstance(name, str):
        raise ValueError("`protocol` is the id of a spec")
    if name and not any_protocol and not belong_together(name, protocols.chosen.id):
        raise ValueError(f"the message is one of {excerpt(name)}, but -p says {protocols.chosen.id}")
    codec = protocols.find(name)
    # A spec may have fields with the names of the two addresses.
    others = row.keys() - _ROW_KEYS | {key for key in _ADDRESSES if not isinstance(row.get(key) or "", str)}
    if codec and (astray := [key for key in others if key in codec.top._shape.members]):
        raise ValueError(f"the field `{min(astray)}` belongs inside `message`")
    if not isinstance(row.get("scaled", scaled), bool):
        raise ValueError("`scaled` is true or false")
    scaled = bool(row.get("scaled", scaled))
    message = _in_units(row.get("message")) if scaled else row.get("message")
    if codec and isinstance(message, dict):
        codec = codec.with_parameters_of(message)
    record = Record(codec.dissector if codec else name, b"")
    _add_details(record, row)
    if codec and record.source and (way := codec.about.get("direction")):
        record.to_server = {way[1]: True, way[2]: False}.get(codec.parameters.get(way[0]))
    if row.get("fault") is not None:
        if row["fault"] not in list(Fault):
            raise ValueError(f"`fault` is one of {', '.join(Fault)}")
        record.fault, record.data = Fault(row["fault"]), _given_bytes(row)
    elif row.get("data") is not None and _is_unedited(row, codec, scaled):
        record.data = _given_bytes(row)
    elif codec is None:
        raise ValueError(f"there is no spec for {excerpt(name)}")
    else:
        record.data = _built(message, codec)
        if codec.about["is_file"]:
            _check_positional(row["message"], record, codec, scaled)
    record.problems = _line_problems(row, record, codec)
    return record


def _in_units(message: object) -> Any:
    try:
        return as_scaled(message)
    except RecursionError:
        raise ValueError("the message is nested too deeply") from None


def _is_envelope(row: Mapping[str, Any], codec: Protocol) -> bool:
    """A spec may have a field that is called `message` too."""
    if "message" not in row:
        return False
    return not hasattr(codec.top, "message") or {"protocol", "problems"} <= row.keys()


def _add_details(record: Record, row: Mapping[str, Any]) -> None:
    for name, (types, wanted) in _DETAIL_TYPES.items():
        if (value := row.get(name)) is None:
            continue
        value = float(value) if isinstance(value, Precise) else value
        is_good = type(value) in types and (isinstance(value, str) or abs(value) < _MAX_NUMBER)
        if not is_good or (name == "direction" and value not in ("in", "out")):
            raise ValueError(f"`{name}` is {wanted}, not {excerpt(json.dumps(value))}")
        setattr(record, name, value)


def _given_bytes(row: Mapping[str, Any]) -> bytes:
    try:
        return bytes.fromhex(row.get("data", ""))
    except (TypeError, ValueError):
        raise ValueError("`data` is a string of hex digits") from None


def _is_unedited(row: Mapping[str, Any], codec: Protocol | None, scaled: bool) -> bool:
    """A faulty message comes with its bytes, which hold unless someone has changed its fields."""
    message, record = row.get("message"), Record("", _given_bytes(row))
    return message is None or any(
        decoded(record, codec, numeric, scaled).fields == message for numeric in (False, True)
    )


def _built(message: object, codec: Protocol) -> bytes:
    if not isinstance(message, dict):
        raise ValueError("`message` is a JSON object of fields")
    try:
        return bytes(codec.top.from_dict({**codec.parameters, **message}))
    except ConstructError as error:
        raise ValueError(str(error)) from None
    except RecursionError:
        raise ValueError("the message is nested too deeply") from None


def _check_positional(message: Mapping[str, Any], record: Record, codec: Protocol, scaled: bool) -> None:
    """An edit to what lies at an offset must not get lost. A mere look ahead at the fields may be stale."""
    readings = [decoded(record, codec, numeric, scaled) for numeric in (False, True)]
    if readings[0].is_sound and not readings[0].value._rest:
        return
    for member in codec.top._shape.shown:
        given = message.get(member.id) if member.role == "positional" else None
        if not any(_agrees(given, (each.fields or {}).get(member.id)) for each in readings):
            raise ValueError(
                f"`{member.id}` is a positional instance, and the built bytes do not read back as it is "
                "given: set it from Python, or leave it out"
            )


def _agrees(given: object, read: object) -> bool:
    if isinstance(given, dict) and isinstance(read, dict):
        return all(_agrees(value, read.get(key)) for key, value in given.items())
    if isinstance(given, list) and isinstance(read, list):
        return len(given) == len(read) and all(map(_agrees, given, read))
    return given is None or given == read


def _line_problems(row: Mapping[str, Any], record: Record, codec: Protocol | None) -> tuple[str, ...]:
    """What the bytes cannot show, such as timing. The codec will find its own problems again."""
    problems = row.get("problems") or []
    if not isinstance(problems, list) or not all(isinstance(problem, str) for problem in problems):
        raise ValueError("`problems` is a list of strings")
    if record.fault or not problems:
        return tuple(problems)
    own = (
        decoded(Record(record.dissector, _given_bytes(row)), codec).problems
        if row.get("data") is not None and not (codec and codec.missing_parameters)
        else []
    )
    return tuple(problem for problem in problems if problem not in own)
