"""Between packets and the values that the generated readers and writers work on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields as declared
from functools import cached_property
from typing import Any

from scapy.base_classes import Gen, SetGen
from scapy.fields import ConditionalField, RawVal, _BitField
from scapy.packet import Packet
from scapy.volatile import VolatileValue

from .faults import Fault, Where, brief, located
from .reading import PARSED, Stream, new
from .shapes import compiled
from .writing import Build, Foreign, Verbatim

MAX_PROBLEMS = 1000
UNREAD = Verbatim()
_UNUSUAL = frozenset(["payload", "overloaded_fields", "default_fields", "_wraps", "_has_notes"])


def bare(field: Any) -> Any:
    return field.fld if isinstance(field, ConditionalField) else field


def _width(field: Any) -> Any:
    return field.size if isinstance(field, _BitField) else field.sz * 8


def _recast(pkt: Packet, value: Any, source: Any, target: Any) -> Any:
    """For a field that a subclass has replaced by another of its size."""
    if isinstance(source, _BitField):
        return target.m2i(pkt, int(source.i2m(pkt, value)))
    return target.getfield(pkt, source.addfield(pkt, b"", value))[1]


def _write_longer(value: Any, out: bytearray, *arguments: Any) -> None:
    out += value._before
    value._shape.kind._write(value, out, *arguments)
    out += value._after


class Table:
    """How the fields of a layer stand to the members of its generated type."""

    def __init__(self, layer: Any) -> None:
        base = next(each for each in layer.__mro__ if "_kind" in vars(each))
        self.layer, self.kind, self.shape = layer, base._kind, base._kind._shape
        self.shape.layer, names, own = base, list(layer.fieldtype), list(base.fieldtype)
        first = names.index(own[0]) if own and own[0] in names else 0
        self.before, self.after = layer.fields_desc[:first], layer.fields_desc[first + len(own) :]
        self.is_longer = bool(self.before or self.after)
        pairs = list(zip(map(bare, base.fields_desc), map(bare, layer.fields_desc[first:]), strict=False))
        is_resized = any(_width(ours) != _width(theirs) for ours, theirs in pairs)
        self.is_scapys = is_resized or names[first : first + len(own)] != own
        """A subclass has changed the layout, which is then no longer the spec's."""
        if self.is_scapys and any(hasattr(bare(each), "is_ours") for each in layer.fields_desc):
            raise TypeError(f"{layer.__name__} may add fields around those of its spec, but not move them")
        self.replaced = {
            b.name: (a, b) for a, b in pairs if type(a) is not type(b) and not hasattr(a, "is_ours")
        }
        self.members = {
            name: self.shape.members[base._attributes.get(name, name)] for name in own if name in names
        }
        self.names = {member.name: name for name, member in self.members.items()}
        self.bodies = {
            n: bare(layer.fieldtype[n]) for n, each in self.members.items() if each.nests or each.repeats
        }
        self.unset = {each.name for each in declared(self.kind) if each.default is None}
        """The members that a build gives a value, if they have none."""
        self.longer = type(self.kind.__name__, (self.kind,), {"_write": _write_longer})
        self.sending = type("Sending", (Sending, self.shape.build), {})

    @cached_property
    def fields_of(self) -> Any:
        entries = []
        for name, member in self.members.items():
            held = f"value.{member.name}"
            if name in self.bodies:
                held = f"bodies[{name!r}].held({held}, pkt, reading)"
            elif member.names or member.kind is bool:
                held = f"{held} + 0 if isinstance({held}, int) else {held}"
            entries.append(f"{name!r}: {held}")
        return compiled("pkt, value, reading", [f"return {{{', '.join(entries)}}}"], bodies=self.bodies)

    @cached_property
    def convert(self) -> Any:
        """Gives a value the fields of a packet. Only an unusual one takes a call."""
        lines, names = ["get = given.get"], {}
        for number, (name, member) in enumerate(self.members.items()):
            field, found = bare(self.layer.fieldtype[name]), f"type(item := get({name!r}))"
            kind = names[f"kind{number}"] = int if member.names or member.kind is bool else member.kind
            usual = ""
            if name in self.bodies and not (field.islist or member.derived):
                names[f"kind{number}"] = frozenset(field.layers)
                usual = f"build.value_of(item) if {found} in kind{number} and item.parent is pkt else "
            elif name not in self.bodies and name not in self.replaced:
                default = names[f"default{number}"] = None if member.optional else field.default
                usual = f"item if {found} is kind{number} else "
                if member.name in self.unset if default is None else type(default) is kind is int:
                    usual += f"default{number} if item is None and is_usual else "
            lines.append(f"value.{member.name} = {usual}build.whole(pkt, value, {name!r}, get({name!r}))")
        return compiled("build, pkt, value, given, is_usual", lines, **names)

    def undecoded(self, notes: dict[Any, Any]) -> list[str]:
        """The plain fields that hold the bytes of a frame, since those could not be read."""
        names = (name for name, each in self.members.items() if ("undecoded?", each.name, None) in notes)
        return [name for name in names if name not in self.bodies]

    def fill(self, pkt: Any, value: Any, reading: "Dissection | None") -> None:
        state, fields = pkt.__dict__, self.fields_of(pkt, value, reading)
        for name, (ours, theirs) in self.replaced.items():
            fields[name] = None if fields[name] is None else _recast(pkt, fields[name], ours, theirs)
        state["fields"] = state["fields"] | fields if self.before else fields
        state["_rest"], state["_reading"], state["explicit"] = value._rest, reading, 1
        state["_value"] = reading and value
        if self.shape.keeps:
            state["_kept"] = getattr(value, "_kept", None)
        if reading and value._notes:
            state["_has_notes"], state["_is_cut"] = True, "unread?" in value._notes


def _shown(value: object) -> str:
    if isinstance(value, bytes) and value:
        return f"0x{value[:28].hex()}{'...' * (len(value) > 28)}"
    return brief(value)


class Dissection(Stream):
    """Reads on after a fault wherever a size tells where."""

    edited = has_cut = False
    missing = count = 0
    faults: list[Fault] = []

    def dissect(self, pkt: Any) -> Any:
        table, data, value = pkt._table, self.data, new(pkt._kind)
        self.faults = []
        try:
            pos = self.start = self._read_added(pkt, table.before, 0) if table.before else 0
            if table.shape.linked:
                value._io = self
                given = (getattr(pkt, name) for name in pkt._parameters)
                table.shape.link(value, dict(zip(table.shape.parameters, given, strict=True)))
            pos = value._read(data, pos, self.end, self)
            if self.left:
                value._align(self, "", data, pos)
        except Fault as fault:
            self.note(self.abandon(fault, value), final=True)
            pos, self.missing = fault.tail[1], fault.missing or 0
        table.fill(pkt, value, self)
        try:
            return self._read_added(pkt, table.after, pos) if table.after and not pkt._is_cut else pos
        except Fault as fault:
            self.note(located(fault, value, "", pos))
            return pos

    def _read_added(self, pkt: Any, fields: list[Any], pos: int) -> int:
        """The fields that a subclass has added are read by Scapy."""
        rest = self.data[pos:]
        for field in fields:
            try:
                rest, pkt.fields[field.name] = field.getfield(pkt, rest)
            except Exception as error:
                (fault := Fault(f"cannot be read: {error}")).name = field.name
                raise fault from None
        return len(self.data) - len(rest)

    def note(self, fault: Fault, final: bool = False) -> None:
        message: Any = self.outer or self
        message.count += 1
        if message.count == MAX_PROBLEMS:
            fault.args = (f"{fault} (only the first {MAX_PROBLEMS} problems are listed)",)
        if message.count <= MAX_PROBLEMS or final:
            message.faults.append(fault)

    def complain(self, owner: Any, where: Where, pos: int, rule: str) -> None:
        self.note(located(Fault(rule), owner, where, self.base + pos))

    def invalid(self, owner: Any, where: Where, pos: int, value: object, rule: str) -> None:
        self.complain(owner, where, pos, f"{_shown(value)} {rule}")

    def wrong_checksum(self, owner: Any, name: str, pos: int, right: Any) -> None:
        if ("undecoded?", name, None) not in owner._notes:
            found, right = (
                hex(e) if isinstance(e, int) else _shown(e) for e in (getattr(owner, name), right)
            )
            self.complain(owner, name, pos, f"the checksum {found} is wrong: must be {right}")

    def stop(self, error: Exception, owner: Any, where: Where, data: Any, pos: int, end: int) -> Fault:
        unread = [name for name in owner._shape.stored if not hasattr(owner, name)]
        fault = super().stop(error, owner, where, data, pos, end)
        unread = [name for name in unread if getattr(owner, name) is None]
        owner._notes = {**owner._notes, "unread?": unread}
        vars(self.outer or self)["has_cut"] = True
        if owner._shape.keeps:
            owner._keep_begun(self, fault, where, unread)
        return fault

    def skip(
        self, error: Exception, owner: Any, where: Where, data: Any, pos: int, stop: int, *content: bytes
    ) -> None:
        if isinstance(error, UnicodeDecodeError):
            error = Fault(f"{_shown(error.object)} is not {error.encoding} text")
        fault, self.left = located(error, owner, where, self.base + pos), 0
        if (item := fault.partial) is not None:
            item._rest = fault.tail[0][fault.tail[1] : fault.tail[2]]
        else:
            item, owner._notes = content[0] if content else data[pos:stop], owner._notes or {}
            name, index = (where, None) if isinstance(where, str) else where
            owner._notes["undecoded?", name, index] = item, data[pos:stop]
        owner._shape.put(owner, where, item)
        if fault.fatal:
            fault.partial, fault.tail = None, (data, stop, len(data))
            raise fault
        self.note(fault)


class Sending(Build):
    """Sends what was given as it is, and fills in only what was left out."""

    strict = False
    fill = Build.fill_left_out
    lasting = True
    """Nothing in the message is random, or can change without a word to its top packet."""

    def __init__(self, top: Any) -> None:
        self.top = top
        self.chosen: dict[Any, Any] = {}

    def make(self) -> Any:
        self.packets: dict[int, tuple[Any, Any]] = {}
        return self.value_of(self.top)

    def packet(self, owner: Any) -> Any:
        return self.packets.get(id(owner), (None,))[0]

    def once(self, pkt: Any, name: str, what: Any, choose: Callable[[], Any]) -> Any:
        """What is made up or drawn at random, every pass must see alike."""
        if (key := (id(pkt), name, what)) not in self.chosen:
            self.chosen[key] = choose()
        return self.chosen[key]

    def completed(self) -> dict[int, Any]:
        """The value of each packet, by its `id`, as far as the message can be built."""
        self.thorough = self.wraps = True
        with suppress(Exception):
            self.run(self.make)
        for pkt, value in self.packets.values():
            for member in (each for each in pkt._table.members.values() if each.names or each.kind is bool):
                setattr(value, member.name, member.typed(getattr(value, member.name, None)))
            if hasattr(pkt._value, "_io"):
                # What looks at the stream sees the bytes that were read.
                value._io, value._notes = pkt._value._io, PARSED
        values = {id(pkt): value for pkt, value in self.packets.values()}
        lasts = self.lasting and not (self.top._fuzzed or self.top.overloaded_fields)
        vars(self.top)["_sent"] = values if lasts else None
        return values

    def link(self, work: Any) -> None:
        """A part of a dissected message keeps what its container gave it."""
        top, read = self.top, self.top._value
        work._parent = getattr(read, "_parent", None)
        work._little = work._parent is not None and getattr(read, "_little", False)
        work._root = work if work._shape.top else getattr(read, "_root", None)
        for number, attribute in enumerate(work._shape.parameters):
            name = top._parameters[number]
            member, default = work._shape.members[attribute], getattr(type(top), name).default
            default = None if member.derived and default == member.default else default
            setattr(work, attribute, vars(top).get(name, getattr(read, attribute, default)))

    def value_of(self, pkt: Any) -> Any:
        # A packet's attributes are slow to get, since its class has `__getattr__`.
        table, state = type(pkt)._table, pkt.__dict__
        rest = state.get("_rest", b"")
        if table.is_longer or not _UNUSUAL.isdisjoint(state) or (rest and not pkt._reading):
            return self._unusual_value_of(pkt, table)
        value = new(table.kind)
        self.packets[id(value)] = pkt, value
        value._rest, value._kept, value._notes = rest, state.get("_kept"), PARSED
        table.convert(self, pkt, value, state["fields"], True)
        return value

    def _unusual_value_of(self, pkt: Any, table: Table) -> Any:
        after = b"" if pkt._reading else pkt._rest
        after += bytes(pkt.payload) if pkt is not self.top else b""
        value: Any = new(table.longer if after or table.is_longer else table.kind)
        self.packets[id(value)] = pkt, value
        value._rest, value._kept, value._notes = pkt._rest if pkt._reading else b"", pkt._kept, PARSED
        self.wraps |= pkt._wraps
        table.convert(self, pkt, value, pkt.overloaded_fields | pkt.fields, False)
        for name in table.undecoded(pkt._value._notes) if pkt._has_notes else ():
            setattr(value, table.members[name].name, self.whole(pkt, value, name, pkt.fields.get(name)))
        if after or table.is_longer:
            value._before, value._after = _added(pkt, table.before), _added(pkt, table.after) + after
        return value

    def whole(self, pkt: Any, value: Any, name: str, item: Any) -> Any:
        table, member = pkt._table, pkt._table.members[name]
        if item is None and pkt._is_cut and member.name in pkt._value._notes["unread?"]:
            return UNREAD
        if name in table.bodies and not isinstance(item, RawVal):
            return table.bodies[name].sent(self, pkt, value, member, item)
        if item is None and not member.optional:
            has_own = "default_fields" in pkt.__dict__
            item = pkt.default_fields[name] if has_own else pkt.fieldtype[name].default
            item = None if member.name in table.unset and item == b"" else item
        if item is None:
            return None if member.name in table.unset else self.default(value, member.name)
        return self.item(pkt, name, item)

    def definite(self, pkt: Any, name: str, item: Any, index: int | None = None) -> Any:
        """As in Scapy, a set of packets builds as its first."""
        self.lasting &= isinstance(item, int | float | bytes | str)
        if isinstance(item, Packet) or not isinstance(item, VolatileValue | list | tuple | range | Gen):
            return item
        draw: Any = item._fix if isinstance(item, VolatileValue) else lambda: next(iter(SetGen(item)), None)
        drawn, _ = self.once(pkt, name, (index, id(item)), lambda: (draw(), item))
        return self.definite(pkt, name, drawn, index)

    def item(self, pkt: Any, name: str, item: Any, index: int | None = None, kinds: Any = None) -> Any:
        """For anything but a nested packet of the right type."""
        member, item = pkt._table.members[name], self.definite(pkt, name, item, index)
        if isinstance(item, RawVal):
            return Verbatim(bytes(item))
        if name in pkt._table.replaced:
            item = _recast(pkt, item, *pkt._table.replaced[name][::-1])
        read = pkt._has_notes and pkt._value._notes.get(("undecoded?", member.name, index))
        if read and isinstance(item, bytes) and read[0] == item:
            item = Verbatim(read[1])
        kinds = kinds or [member.kind]
        is_number = not (member.nests or member.decimal or member.kind in (str, bytes))
        is_text = isinstance(item, str) and str in kinds
        if is_number or is_text or not isinstance(item, Packet | bytes | bytearray | str):
            return item
        data = item.encode() if isinstance(item, str) else item if isinstance(item, bytes) else bytes(item)
        return data if bytes in kinds or isinstance(data, Verbatim) else Foreign(data)

    def default(self, owner: Any, name: str, index: int | None = None) -> Any:
        pkt, member = self.packet(owner), owner._shape.members[name]
        if (field := pkt._table.names[name]) in pkt._table.bodies:
            return pkt._table.bodies[field].invented(self, pkt, owner, member, index)
        item = pkt.default_fields[field]
        return member.fresh(owner, self) if item is None else self.item(pkt, field, item)

    def left_out(self, owner: Any, name: str) -> bool:
        is_argument = id(owner) in self.packets and owner is not self.work and name in owner._shape.parameters
        return is_argument or super().left_out(owner, name)

    def reject(self, rule: str) -> None:
        if not self.wraps:
            super().reject(rule)


def _added(pkt: Any, fields: list[Any]) -> bytes:
    data = b""
    for field in fields:
        value = pkt.getfieldval(field.name)
        value = value._fix() if isinstance(value, VolatileValue) else value
        data = data + bytes(value) if isinstance(value, RawVal) else field.addfield(pkt, data, value)
    return data
