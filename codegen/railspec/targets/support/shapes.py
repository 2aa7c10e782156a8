"""What a generated class says of its members, and the copies that are made by it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields
from enum import EnumType
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .faults import Fault, Where, brief, located
from .reading import PARSED, new
from .writing import Build

ORIGINAL = "_original"
"""The note in which a build's working copy has the value that it copies."""


@dataclass
class Member:
    """`kind` is the type of one item, or a `Switch`. `derived` says what gives it a value on build."""

    name: str
    kind: Any = int
    role: str = "field"
    repeats: bool = False
    optional: bool = False
    default: Any = None
    derived: str = ""
    reserved: bool = False
    look: Any = None
    id: str = ""
    decimal: bool = False
    fills_bytes: bool = False
    """It is a list of bit fields that zeros fill up to whole bytes."""
    by_offset: bool = False
    """It is a positional instance that is more than a look ahead at the sequence."""

    def __post_init__(self) -> None:
        self.id = self.id or self.name
        self.is_stored = self.role in ("parameter", "field")
        self.switched = not isinstance(self.kind, type)
        self.names: Any = self.kind._value2member_map_ if isinstance(self.kind, EnumType) else {}

    @cached_property
    def nests(self) -> bool:
        return self.role not in ("value", "remembered") and (self.switched or hasattr(self.kind, "_shape"))

    def is_blank(self, value: Any) -> bool:
        """Whether a build gives the same if it is left out."""
        return type(value) in (int, bool) and not (self.default or self.derived or self.optional)

    def typed(self, number: Any) -> Any:
        if isinstance(number, list):
            return list(map(self.typed, number))
        if type(number) is not int:
            return number
        return bool(number) if self.kind is bool else self.names.get(number, number)

    def fresh(self, owner: Any, build: Build, index: int | None = None, kind: Any = None) -> Any:
        kind = kind or self.kind
        if not isinstance(kind, type):
            case = kind.preferred(owner, build, index)
            return case and self.fresh(owner, build, index, case.kind)
        if hasattr(kind, "_shape"):
            value = kind()
            value._kept = () if kind._shape.greedy else None  # As `left_out` marks it.
            return value._copy()
        if self.default is not None:
            return self.default(owner) if callable(self.default) else self.default
        if self.names or isinstance(kind, EnumType):
            return self.typed(0)
        return b"" if kind is object else kind()

    def load(self, owner: Any, given: Any, from_json: bool, index: int | None = None) -> Any:
        """An item as a build takes it. A nested value is put in its place first, to give a fault a path."""
        if from_json and hasattr(given, "_raw_for"):  # A number in the field's unit.
            given = given._raw_for(self, Fault)
        kind = self.kind.kind_for(owner, given, from_json, index) if self.switched else self.kind
        if hasattr(kind, "_shape") and isinstance(given, kind | Mapping):
            value = new(kind)
            value._parent, value._root = owner, getattr(owner, "_root", None)
            owner._shape.put(owner, (self.name, index), value)
            return kind._shape.load(value, given, from_json)
        if isinstance(given, bytearray | memoryview):
            return bytes(given)
        if given is None and not self.switched:
            return self.fresh(owner, Build())
        if not isinstance(given, str):
            return self.names.get(given, given) if type(given) is int else given
        if isinstance(kind, EnumType):
            return kind._named(given)  # type: ignore[attr-defined]
        if kind is int and self.look and self.look.display == "ipv4":
            return self.look.address(given)
        if from_json and kind in (int, bool):
            raise Fault(f"{brief(given)} must be an integer")
        if from_json and kind in (bytes, object):
            return _from_hex(given)
        return float(given) if kind is float and given in ("nan", "inf", "-inf", "-0.0") else given


def _from_hex(text: Any) -> bytes:
    try:
        return bytes.fromhex(text.replace(":", " ")) if isinstance(text, str) else bytes(memoryview(text))
    except (ValueError, TypeError):
        raise Fault(f"{brief(text)} must be pairs of hex digits") from None


def compiled(parameters: str, lines: list[str], **names: Any) -> Any:
    """As `dataclasses` does, since a loop over the fields would take several times as long."""
    exec(f"def function({parameters}):\n " + "\n ".join(lines), names)
    return names["function"]


class Shape:
    """What a class says of itself.

    size: in bytes, if that is fixed.
    top: it is the top type of its file, and so its own `_root`.
    streams: reading it takes a stream of its own. `sinks` is the same for writing.
    linked: it takes a stream, a root or parameters.
    changes: a build fills something in, and so works on a copy.
    steady: a build of what was read and is still right changes nothing.
    keeps: it may note bytes that its fields do not give back.
    greedy: it reads to the end of its stream.
    offsets: something in it lies at a stored offset.
    needs_end: it looks at the end of its stream, or at any position in it.
    """

    FACTS = "top streams sinks linked changes steady keeps greedy needs_end recursive offsets"
    layer: Any = None

    def __init__(self, kind: Any, name: str, *members: Member, **facts: Any) -> None:
        self.kind, self.name = kind, name
        self.size: int | None = facts.get("size")
        self.build, self.finder = facts["build"], facts.get("finder")
        for fact in self.FACTS.split():
            setattr(self, fact, facts.get(fact, False))
        self.members = {member.name: member for member in members}
        self.parameters = [each.name for each in members if each.role == "parameter"]
        self.default_of = {name: self.members[name].default for name in self.parameters}
        self.needs_parameters = None in self.default_of.values()
        self.stored = [each.name for each in members if each.is_stored]
        self.shown = [each for each in members if self.top or each.role != "parameter"]

    if TYPE_CHECKING:

        def __getattr__(self, fact: str) -> bool: ...

    def link(self, value: Any, parameters: Mapping[str, Any] | None = None) -> None:
        """Gives the value of a whole message what a container would. On build it has its parameters."""
        value._parent, value._root = None, value if self.top else None
        for name in self.parameters:
            if (given := getattr(value, name) if parameters is None else parameters.get(name)) is None:
                member = self.members[name]
                if not (parameters is None and member.derived) and (given := member.default) is None:
                    raise Fault(f"the parameter `{name}` must be given")
            setattr(value, name, given)

    def held(self, value: Any) -> Iterator[tuple[str, Any]]:
        for name, member in self.members.items():
            if member.nests and member.role == "field":
                yield name, getattr(value, name, None)
            elif member.role == "positional":
                yield name, (value._notes or PARSED).get(name)

    def put(self, owner: Any, where: Where, item: Any) -> None:
        """Puts an item where the reader would have, had it not failed."""
        name, index = (where, None) if isinstance(where, str) else where[:2]
        member, is_stored = self.members[name], name in self.stored
        if member.repeats:
            items = getattr(owner, name) if is_stored else owner._notes[name]
            items[len(items) if index is None else index :] = [item]
        elif is_stored:
            setattr(owner, name, item)
        else:
            owner._notes[name] = item

    def unknown_names(self, given: Mapping[str, Any]) -> list[str]:
        known = {"_type", "_rest", "_kept", "_io", *self.members, *(each.id for each in self.shown)}
        return [name for name in given if name not in known]

    def load(self, value: Any, given: Any, from_json: bool = False) -> Any:
        """Fills a new object from a mapping, or from a value that holds mappings, names or tuples."""
        where: Where = ""
        value._notes = PARSED
        try:
            found = self._given(value, given)
            for name in self.stored:
                setattr(value, name, None)
            for name, default in self._defaults:
                where, member, item = name, self.members[name], found[name]
                if item is None or (member.role == "parameter" and member.nests):
                    setattr(value, name, default() if item is None else item)
                elif not member.repeats:
                    setattr(value, name, member.load(value, item, from_json))
                elif isinstance(item, Mapping | str) or not isinstance(item, Collection):
                    raise Fault(f"{brief(item)} must be a list")
                else:
                    setattr(value, name, items := list[Any]())
                    for index, each in enumerate(item):
                        where = name, index
                        items[index:] = [member.load(value, each, from_json, index)]
        except Exception as error:
            raise located(error, value, where) from None
        value._notes = None if isinstance(given, Mapping) else given._notes
        return value

    def _given(self, value: Any, given: Any) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            for name in (name for name in ("_rest", "_kept", "_io") if hasattr(given, name)):
                setattr(value, name, getattr(given, name))
            return {name: getattr(given, name) for name in self.stored}
        if unknown := self.unknown_names(given):
            raise Fault(f"has no field {brief(unknown[0])}: its fields are {', '.join(self.stored)}")
        value._rest = _from_hex(given.get("_rest", b""))
        value._kept = {key: _from_hex(text) for key, text in (given.get("_kept") or {}).items()} or None
        return {name: given.get(self.members[name].id, given.get(name)) for name in self.stored}

    @cached_property
    def _defaults(self) -> list[tuple[str, Callable[[], Any]]]:
        def maker(each: Any) -> Any:
            return each.default_factory if each.default is MISSING else lambda: each.default

        return [(each.name, maker(each)) for each in fields(self.kind) if each.name in self.members]

    def copier(self, base: type) -> Any:
        """A function that makes working copies."""
        lines = ["copy = new(kind)", "copy._rest = value._rest", "copy._notes = PARSED"]
        if any(each.role == "positional" for each in self.members.values()):
            lines.append("if value._notes: copy._notes = {ORIGINAL: value}")
        lines += ["copy._kept = getattr(value, '_kept', None)"] * self.keeps
        one = "item._copy() if isinstance(item, Value) else item"
        for name in self.stored:
            member, held = self.members[name], f"value.{name}"
            if member.nests and member.role == "field" and (member.switched or member.kind._shape.changes):
                lines += [f"item = {held}"] * (not member.repeats)
                held = f"items = None if (given := {held}) is None else []" if member.repeats else one
            lines.append(f"copy.{name} = {held}")
            lines += [f"for item in given or (): items.append({one})"] * held.startswith("items =")
        names = {"new": new, "kind": self.kind, "PARSED": PARSED, "ORIGINAL": ORIGINAL, "Value": base}
        return compiled("value", [*lines, "return copy"], **names)
