"""How a dissector meets Wireshark: its name, its preferences, and the files that it opens."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from railspec import model as m
from railspec.plan.places import fixed_contents
from railspec.plan.ranges import bounds, within
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import ExpressionPrinter, integer

_FILTER_WORDS = frozenset(
    {"and", "or", "xor", "not", "in", "eq", "ne", "gt", "ge", "lt", "le", "any", "all", "true", "false"}
    | {"any_eq", "all_eq", "any_ne", "all_ne", "contains", "matches", "bitand", "bitwise_and", "nan", "inf"}
)
# Wireshark opens these itself, though they are not captures. A spec for one is meant to take its place.
_SHOWN_AS_FILES = frozenset(
    {"png", "jpg", "jpeg", "gif", "tif", "tiff", "elf", "so", "class", "mp3", "mp4", "mov", "mpg", "xml"}
)
_MAGIC_SIZE = 3
LUA_MODULES = frozenset({"coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"})
"""Wireshark 4.4 takes a plugin with such a name for loaded already."""


@cache
def _built_in() -> frozenset[str]:
    lines = (files(__package__) / "taken_names.txt").read_text(encoding="utf-8").splitlines()
    return frozenset(name for line in lines if not line.startswith("#") for name in line.split())


def check_name(spec: m.Spec) -> None:
    name, reason = spec.dissector_name, None
    if name in _FILTER_WORDS:
        reason = "is a word of Wireshark's filter language"
    elif name in _built_in():
        reason = "belongs to one of Wireshark's own protocols"
    elif not re.fullmatch(r"[a-z][a-z0-9_]+", name):
        reason = "must be two or more lower-case letters, digits and underscores, and start with a letter"
    if reason:
        hint = f"choose another in `meta/-wireshark/name`, or leave that out to get `ksy_{spec.id}`"
        raise m.SpecError(spec.root.location, f"the dissector name `{lua.one_line(name)}` {reason}", hint)


def preferences(printer: ExpressionPrinter) -> Iterator[tuple[str, str]]:
    """For each parameter of the top type: the statement that declares it, if any, and its value."""
    for parameter in printer.spec.root.parameters:
        type, setting = parameter.type, lua.member("proto.prefs", parameter.name)
        default = parameter.default.value if isinstance(parameter.default, m.Literal) else None
        kind, value, choices, limits = "string", setting, None, []
        if isinstance(type, m.BoolType):
            kind, initial = "bool", lua.boolean(bool(default))
        elif isinstance(type, m.EnumType) and (named := _choices(printer.spec.enums[type.key], default)):
            kind, (initial, choices) = "enum", named
        elif found := bounds(type):
            initial, limits = str(default or 0), [integer(found.low), integer(found.high)]
            if within(type, 0, 2**31 - 1):
                kind = "uint"
            else:
                initial, value = f'"{initial}"', f"parse_integer({setting})"
        elif isinstance(type, m.FloatType):
            initial, value = f'"{default or 0.0!r}"', f"tonumber({setting})"
        elif isinstance(type, m.BytesType):
            initial, value = (
                f'"{default.hex() if isinstance(default, bytes) else ""}"',
                f"from_hex({setting})",
            )
        elif isinstance(type, m.StrType):
            initial = lua.quote(str(default or ""))
        else:
            yield "", "nil"
            continue
        if limits or value != setting:
            value = lua.call("preference", f'"{parameter.name}"', value, *limits)
        if (way := printer.spec.direction) and way.parameter == parameter.name:
            assert parameter.default
            value = lua.call(
                "by_direction", value, *map(printer, (parameter.default, way.to_server, way.to_client))
            )
        title, doc = (
            lua.label(parameter.docs.label, parameter.name),
            lua.label(parameter.docs.text, parameter.name),
        )
        declaration = lua.call(f"Pref.{kind}", title, initial, doc, *([choices, "false"] if choices else []))
        yield f"{setting} = {declaration}", value


def _choices(enum: m.Enum, default: m.Constant | None) -> tuple[str, str] | None:
    names = {member.value: member.name for member in enum.members}
    initial = next(iter(names), 0) if default is None else int(default)
    names.setdefault(initial, str(initial))
    if any(abs(value) >= 2**31 for value in names):
        return None
    rows = (lua.table([str(n), f'"{name}"', str(value)]) for n, (value, name) in enumerate(names.items(), 1))
    return str(initial), lua.table(rows)


def file_opening(spec: m.Spec) -> str | None:
    extensions = [name.lower().lstrip(".") for name in spec.file_extensions]
    extensions = [name for name in extensions if re.fullmatch(r"[\w.+-]+", name)]
    if not extensions:
        return None
    marks = list(fixed_contents(spec, spec.root))
    marks = marks if sum(len(contents) for _, contents in marks) >= _MAGIC_SIZE else []
    magic = lua.table(lua.table([str(offset), lua.quote(contents)]) for offset, contents in marks)
    ahead = "true" if marks and _SHOWN_AS_FILES.intersection(extensions) else None
    return lua.call("open_files", lua.quote(";".join(extensions)), magic, ahead)
