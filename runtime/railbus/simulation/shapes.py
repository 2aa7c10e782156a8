"""Refusing an expectation that nothing could ever match, since with `count: 0` it could not fail.

A shape is an annotation: a scalar type, an enum, a `Literal`, a list, a codec class, or a union of those.
A mapping from keys to shapes is one too.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from railbus.simulation.matching import bounds
from railbus.simulation.values import ScenarioError, Value

_SCALARS: dict[Any, Callable[[Value], object]] = {
    bool: Value.boolean,
    bytes: Value.octets,
    float: bounds,
    int: bounds,
    str: Value.text,
}


def check(expected: Value, shapes: Iterable[Any]) -> None:
    """Raises `ScenarioError` unless a value of one of the shapes could match."""
    shapes = list(shapes)
    kinds = [kind for shape in shapes for kind in _alternatives(shape)]
    if expected.data is None or Any in kinds:
        return
    records = [fields for fields in map(_fields, kinds) if fields is not None]
    items = [get_args(kind)[0] for kind in kinds if get_origin(kind) is list]
    if isinstance(expected.data, Mapping) and records:
        expected.allow({key for fields in records for key in fields})
        for key, value in expected.entries().items():
            check(value, (fields[key] for fields in records if key in fields))
    elif items:
        for item in expected.items():
            check(item, items)
    else:
        _check_scalar(expected, shapes)


def _check_scalar(expected: Value, shapes: list[Any]) -> None:
    names: set[str] = set()
    error = expected.expected("a mapping")
    for shape in shapes:
        kinds = list(_alternatives(shape))
        named = {name: value for kind in kinds for name, value in _names(kind).items()}
        names.update(named)
        if str(expected.data) in named:
            return
        for read in (_SCALARS[kind] for kind in kinds if isinstance(kind, type) and kind in _SCALARS):
            try:
                found = read(expected)
            except ScenarioError as refusal:
                error = refusal
                continue
            # A message shows a value that has a name by that name alone.
            alias = next((name for name, value in named.items() if found == (value, value)), None)
            if alias is None:
                return
            raise ScenarioError(expected.path, "this value has a name", f"write `{alias}`")
    if names:
        expected.one_of(names, "value")
    raise error


def _alternatives(shape: Any) -> Iterator[Any]:
    if get_origin(shape) in (Union, UnionType):
        for part in get_args(shape):
            yield from _alternatives(part)
    elif get_origin(shape) is Annotated:
        yield from _alternatives(get_args(shape)[0])
    elif shape is not NoneType:
        yield shape


def _names(kind: Any) -> dict[str, object]:
    if get_origin(kind) is Literal:
        return {str(option): option for option in get_args(kind)}
    if isinstance(kind, type) and issubclass(kind, Enum):
        return {member.name.lower(): member.value for member in kind}
    return {}


def _fields(kind: Any) -> Mapping[str, Any] | None:
    return kind if isinstance(kind, Mapping) else fields_in(kind) if hasattr(kind, "codec") else None


@cache
def fields_in(codec_class: Any) -> Mapping[str, Any]:
    """The shape of what a generated class's `to_dict` gives."""
    declared = inspect.get_annotations(codec_class, eval_str=True)
    fields = {"_type": Literal[codec_class._shape.name], "_rest": bytes}
    for member in codec_class._shape.shown:
        compute = getattr(vars(codec_class).get(member.name), "compute", None)
        computed = inspect.get_annotations(compute, eval_str=True) if compute else {}
        fields[member.id] = declared.get(member.name) or computed.get("return", Any)
    return fields
