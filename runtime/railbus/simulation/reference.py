"""What a protocol's scenarios may say, read off its world."""

import inspect
from collections.abc import Callable, Iterator
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from railbus import audit
from railbus.simulation.arguments import Between, is_record, parameters
from railbus.simulation.matching import shown
from railbus.simulation.scenario import world_of

_WORDS = {
    bool: "true or false",
    bytes: "hex",
    float: "number",
    int: "integer",
    str: "text",
    object: "any",
    Any: "any",
}


def describe(protocol: str) -> Iterator[str]:
    world = world_of(protocol)
    yield "settings:"
    yield from _options(world.__init__, "  ")
    for kind in ("role", "action", "fault"):
        yield f"{kind}s:"
        for name, method in world.marked(kind).items():
            yield f"  {name}: {' '.join((inspect.getdoc(method) or '').split())}"
            yield from _options(method, "      ")
    yield "events:"
    for name, event in world.events.items():
        yield f"  {name}: {event.meaning}"
        yield from (f"      {key}: {_kind(kind)}" for key, kind in event.details.items())
    yield "rules:"
    yield from (
        f"  {name}: {meaning}" for name, meaning in audit.rules(protocol, world.own_protocol()).items()
    )


def _options(function: Callable[..., Any], indent: str) -> Iterator[str]:
    for key, parameter in parameters(function).items():
        kind = _kind(parameter.kind)
        if parameter.required:
            yield f"{indent}{key}: {kind} (required)"
        elif parameter.default in (None, ()):
            yield f"{indent}{key}: {kind}"
        else:
            yield f"{indent}{key}: {kind} (default {shown(parameter.default)}{' s' * (kind == 'duration')})"


def _kind(kind: Any) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        limits = [f"{part.low}..{part.high}" for part in parts if isinstance(part, Between)]
        return "duration" if "duration" in parts else " ".join(limits) or _kind(parts[0])
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_kind(part) for part in parts if part is not NoneType))
    if origin is Literal:
        return "|".join(map(str, parts))
    if origin is dict:
        return f"{{{_kind(parts[0])}: {_kind(parts[1])}}}"
    if origin is not None:
        return f"[{_kind(parts[0])}]"
    if kind in _WORDS:
        return _WORDS[kind]
    if issubclass(kind, Enum):
        return "|".join(name.lower() for name in kind.__members__)
    if hasattr(kind, "from_dict"):
        return f"the fields of {kind.__name__}"
    if is_record(kind):
        return "{" + ", ".join(f"{key}: {_kind(field.kind)}" for key, field in parameters(kind).items()) + "}"
    return "device"
