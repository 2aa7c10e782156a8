"""The base class of every generated layer."""

import copy
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, ClassVar, Self

from scapy.config import conf
from scapy.fields import Field, RawVal
from scapy.packet import NoPayload, Packet

from .dumps import Problem, command_of, drawn, dump_of, path_of
from .faults import Fault, located, steps_to
from .reading import new
from .showing import printable
from .transfer import Dissection, Table, bare

MAX_STACKED = 64
"""Scapy walks a stack by recursion, so the messages of a segment past these stay `Raw`."""
_BUILD_HOOKS = ("do_build", "do_build_payload", "post_build", "build_padding", "build_done")
_CAPTURE_DETAILS = ("time", "sent_time", "direction", "sniffed_on", "wirelen", "comments")


class _FieldValue:
    """Gives a field's value several times as fast as `__getattr__` does."""

    def __init__(self, field: Any) -> None:
        self.field, self.name, self.is_plain = field, field.name, type(bare(field)).i2h is Field.i2h

    def __get__(self, pkt: Any, owner: type) -> Any:
        if pkt is None:
            return self.field
        is_there = self.is_plain and self.name in pkt.fields
        return pkt.fields[self.name] if is_there else pkt.__getattr__(self.name)


class _Defaults(dict[str, Any]):
    """`fuzz()` tells a packet of itself only by updating these."""

    owner: Any = None

    def update(self, *values: Any, **more: Any) -> None:
        self.owner._randomize()
        super().update(*values, **more)


class _Edited(dict[str, Any]):
    """Scapy's `PacketField` looks for an edit by comparing the fields with a shallow copy of them."""

    def __eq__(self, other: object) -> bool:
        return self is other


class Layer(Packet):
    """A Scapy packet that never raises on bad bytes, and lists what is wrong with them in `problems`."""

    _kind: ClassVar[Any]
    _table: ClassVar[Table]
    _builds_plainly: ClassVar[bool] = False
    _attributes: ClassVar[dict[str, str]] = {}
    """For the names that the generated type spells otherwise."""
    _open_end: ClassVar[str] = ""
    """The last field but for checksums and closing marks, if bytes or a nested type can stand there."""
    _parameters: ClassVar[tuple[str, ...]] = ()
    _instances: ClassVar[tuple[str, ...]] = ()

    _rest = b""
    _fuzzed = _wraps = _is_cut = False
    """What was left out is random; all is cut to fit; it could not be read to its end."""
    _has_notes = False
    _stacked: tuple[str, ...] = ()
    """The fields that `/` filled. They are sent whatever their condition says."""
    _sent: Any = None
    """The values of the last build, if they hold until the next edit."""
    _reading: Any = None
    _value: Any = None
    _kept: Any = None
    _problems: Any = ()

    # Scapy fills these slots for every packet, which takes longer than reading most of ours does.
    time: Any = 0.0
    sent_time = underlayer = parent = wirelen = direction = sniffed_on = None
    comments = process_information = stop_dissection_after = None
    raw_packet_cache = raw_packet_cache_fields = None
    original, explicit, payload = b"", 0, NoPayload()
    fields = overloaded_fields = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.fieldtype = {field.name: field for field in cls.fields_desc}
        cls.packetfields = [field for field in cls.fields_desc if field.holds_packets]
        for field in (field for field in cls.fields_desc if not hasattr(Layer, field.name)):
            setattr(cls, field.name, _FieldValue(field))
        cls._builds_plainly = all(getattr(cls, name) is getattr(Layer, name) for name in _BUILD_HOOKS)
        if hasattr(cls, "_kind"):
            cls._table = Table(cls)

    def __init__(
        self,
        _pkt: bytes | None = None,
        post_transform: Any = None,
        _internal: int = 0,
        _underlayer: Packet | None = None,
        _parent: Packet | None = None,
        stop_dissection_after: type[Packet] | None = None,
        **fields: Any,
    ) -> None:
        state = vars(self)
        state["fields"], state["time"] = {}, 0.0 if _internal else time.time()
        if _underlayer is not None or _parent is not None or stop_dissection_after:
            state.update(underlayer=_underlayer, parent=_parent, stop_dissection_after=stop_dissection_after)
        if post_transform:
            is_list = isinstance(post_transform, list)
            state["post_transforms"] = post_transform if is_list else [post_transform]
        for name in ("_rest", "_kept", *self._parameters) if fields else ():
            if (value := fields.pop(name, None)) is not None:
                state[name] = value
        if _pkt is None:
            self._start(fields)
            return
        state["original"] = _pkt = _pkt.encode() if isinstance(_pkt, str) else bytes(_pkt)
        self.dissect(_pkt)
        if not _internal:
            self.dissection_done(self)
        for name, value in fields.items():
            self.setfieldval(name, value)

    @property
    def problems(self) -> list[Problem]:
        """What was wrong with the bytes that this packet was read from."""
        return list(self._problems)

    @cached_property
    def default_fields(self) -> dict[str, Any]:  # type: ignore[override]
        defaults = _Defaults((field.name, field.default) for field in self.fields_desc)
        defaults.owner = self
        return defaults

    @cached_property
    def post_transforms(self) -> list[Any]:  # type: ignore[override]
        return []

    def _start(self, values: dict[str, Any]) -> None:
        """Takes the keyword arguments of a packet that is not read from bytes."""
        for name, value in values.items():
            if name not in self.fieldtype:
                hint = f": did you mean '{name}_'?" if f"{name}_" in self.fieldtype else ""
                raise AttributeError(f"{type(self).__name__} has no field {name!r}{hint}")
            self._store(name, value)

    def _store(self, name: str, value: Any) -> None:
        try:
            is_plain = value is None or isinstance(value, RawVal)
            self.fields[name] = value if is_plain else self.fieldtype[name].any2i(self, value)
        except KeyError as error:
            raise ValueError(f"{name}: its enum has no value {error}") from None

    def _lineage(self) -> Iterator[Any]:
        """This packet, and those of its message that contain it."""
        yield self

    def _randomize(self) -> None:
        """Also for conditional fields that are absent now: the other random values may bring them in."""
        vars(self).update(_fuzzed=True, _wraps=True)
        for pkt in self._lineage():
            vars(pkt)["_sent"] = None
        for field in self.fields_desc:
            if field.default is not None and (value := field.randval()) is not None:
                self.default_fields[field.name] = value

    def _touch(self) -> None:
        """Comes before each edit: the bytes that were read no longer stand for the message."""
        outer: Any = self
        top: Any = self
        for top in self._lineage():
            vars(top).update(raw_packet_cache=None, explicit=0, wirelen=None, _implicit=False, _sent=None)
            if top._reading:
                top._reading.edited = True
        if (outer := top.parent) is not None and type(top.fields) is dict:
            vars(top)["fields"] = _Edited(top.fields)
        while outer is not None:
            outer.raw_packet_cache, outer = None, outer.parent

    def __getattr__(self, attr: str) -> Any:
        if attr in ("name", "overload_fields"):
            return self._overload_fields if attr != "name" else self._name or type(self).__name__
        # A lower layer asks by calling this method, which passes over the attributes of the class.
        if attr == "problems" or attr in self._parameters or attr in self._instances:
            return getattr(self, attr)
        return super().__getattr__(attr)

    def __setattr__(self, attr: str, val: Any) -> None:
        if attr == "_rest" or attr in self._parameters:
            self._touch()
            vars(self)[attr] = val
        else:
            super().__setattr__(attr, val)

    def setfieldval(self, attr: str, val: Any) -> None:
        if attr not in self.fieldtype:
            return super().setfieldval(attr, val)
        self._touch()
        self._store(attr, val)

    def delfieldval(self, attr: str) -> None:
        if attr not in self.fieldtype:
            return super().delfieldval(attr)
        self._touch()
        self.fields.pop(attr, None)

    def clear_cache(self) -> None:
        vars(self)["raw_packet_cache"] = None
        self.payload.clear_cache()

    def add_payload(self, payload: Any) -> None:
        """A message is one layer with its parts nested in it, so a stacked packet goes into a field."""
        is_free = not (self.payload or self._reading or type(payload) in (type(self), conf.padding_layer))
        is_part = is_free and isinstance(payload, Packet) and type(self) not in payload.overload_fields
        if not (is_part and self._take(payload)):
            vars(self)["_sent"] = None
            super().add_payload(payload)

    def _take(self, upper: Packet) -> bool:
        """A packet fills the bytes at the end of the message, so that the lengths cover it."""
        value = self.fields.get(self._open_end)
        if isinstance(value, Packet):
            value.add_payload(upper)
        elif value is None and self._open_end in self.fieldtype:
            self._put(self._open_end, upper)
        return isinstance(self.fields.get(self._open_end), Packet)

    def _put(self, name: str, upper: Packet) -> None:
        self._touch()
        self.fields[name] = upper
        vars(self)["_stacked"] = (*self._stacked, name)

    def do_dissect(self, s: bytes) -> bytes:
        if self._table.is_scapys:
            return super().do_dissect(s)
        pos = (reading := Dissection(s, 0, len(s))).dissect(self)
        if reading.faults:
            self._report(reading.faults, self._value)
        vars(self)["raw_packet_cache"] = s[:pos]
        return s[pos:]

    def _report(self, faults: list[Fault], value: Any) -> None:
        found = (Problem(self, [each.name] * bool(each.name), each) for each in faults)
        vars(self)["_problems"] = [*self._problems, *found]
        faults.clear()

    def _come_from(self, lower: Any) -> None:
        """Is told of the layer below, before it reads its part of a stream."""

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes | None]:
        # Inside Scapy's own PacketField, padding is how a packet hands back what it did not use.
        return (s, None) if self.parent is None else (b"", s)

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        return conf.raw_layer if self._is_cut else super().guess_payload_class(payload)

    @classmethod
    def tcp_reassemble(cls, data: bytes, metadata: dict[str, Any], session: Any = None) -> Packet | None:
        """Whole messages for `TCPSession` and `StreamSocket`, or None while the first is incomplete."""
        # A socket takes one message at a time. A sniffed stream has an `ident`, and takes all at once:
        # TCPSession loses its place if it has to ask more than twice for one segment.
        messages, shape = list[Packet](), cls._table.shape
        while data and ("ident" in metadata or not messages):
            pkt, segment = cls(), metadata.get("original")
            pkt._come_from(segment.getlayer("TCP") if segment else None)
            rest = pkt.do_dissect(data)
            missing, is_last = pkt._reading.missing, bool(metadata.get("tcp_end"))
            if is_found := pkt._problems and shape.finder and not cls._table.is_longer:
                pkt, rest, missing = shape.finder(shape, {}).packet(pkt, bytes(data), is_last)
            if missing and not is_last:
                metadata["tcp_min_len"] = len(data) + missing
                break
            if rest and (len(rest) == len(data) or (not is_found and pkt._is_cut)):
                # Where the next message starts is unknown, so the bytes stay with this one.
                pkt.add_payload(rest)
                rest = b""
            pkt.original, data = data[: len(data) - len(rest)], rest
            messages.append(pkt)
        beyond = b"".join(pkt.original for pkt in messages[MAX_STACKED:])
        loads = [conf.raw_layer(beyond)] * bool(beyond) + [conf.padding_layer(bytes(data))] * bool(data)
        for lower, upper in pairwise(messages[:MAX_STACKED] + loads if messages else ()):
            lower.add_payload(upper)
        return messages[0] if messages else None

    def self_build(self) -> bytes:
        if (table := self._table).is_scapys:
            return super().self_build()
        if (read := self.raw_packet_cache) is not None:
            return read
        build = table.sending(self)
        try:
            return bytes(build.run(build.make))
        except Exception as error:
            path = path_of(steps_to([fault := located(error, build.work, "")], build.work)[0])
            raise ValueError(f"{path or type(self).__name__}: {fault}") from None

    def build(self) -> bytes:
        state = self.__dict__
        if "payload" in state or "post_transforms" in state or not self._builds_plainly:
            return super().build()
        return self.self_build()

    def do_build(self) -> bytes:
        data = self.self_build()
        for transform in self.__dict__.get("post_transforms", ()):
            data = transform(data)
        payload = self.do_build_payload()
        return self.post_build(data, payload) if self.raw_packet_cache is None else data + payload

    def do_build_ps(self) -> tuple[bytes, list[Any]]:
        data, (rest, layers) = self.self_build(), self.payload.build_ps(internal=1)
        return data + rest, [*layers, (self, drawn(self, data))]

    def _completed(self) -> Any:
        """This packet's value as it is sent, with its computed fields filled in."""
        if self._reading and not self._reading.edited:
            return self._value
        *_, top = self._lineage()
        values = top._sent or top._table.sending(top).completed()
        return values.get(id(self)) or self._table.sending(self).make()

    def _twin(self, parent: Any, readings: dict[int, Any]) -> Self:
        """A copy without the payload."""
        twin = new(type(self))
        state = vars(twin)
        state.update(vars(self), parent=parent, _sent=None, _known={})
        state.pop("payload", None)
        if state.pop("default_fields", None):
            dict.update(twin.default_fields, self.default_fields)
        if reading := self._reading:
            if id(reading) not in readings:
                readings[id(reading)] = copy.copy(reading)
            state["_reading"] = readings[id(reading)]
        state.update({name: state[name][:] for name in ("post_transforms", "_problems") if name in state})
        fields = state["fields"] = type(self.fields)(self.fields)
        for name, value in fields.items():
            if isinstance(value, Packet | list):
                fields[name] = twin._copied(value, readings)
        copied: Self = twin
        return copied

    def _copied(self, value: Any, readings: dict[int, Any]) -> Any:
        return value.copy() if isinstance(value, Packet | list) else value

    def copy(self) -> Self:
        twin = self._twin(None if isinstance(self.parent, Layer) else self.parent, {})
        if self.payload:
            vars(twin)["payload"] = payload = self.payload.copy()
            payload.add_underlayer(twin)
        return twin

    __copy__ = copy

    def clone_with(self, payload: Any = None, **fields: Any) -> Self:
        twin = self._twin(self.parent, {})
        changed = ((name, value) for name, value in fields.items() if value is not self.fields.get(name))
        twin.fields.update((name, twin._copied(value, {})) for name, value in changed)
        if self._fuzzed and not isinstance(self.parent, Layer):
            self._table.fill(twin, twin._completed(), None)
            vars(twin).update(_fuzzed=False)
            vars(twin).pop("default_fields", None)
        vars(twin)["explicit"] = 1
        Packet.add_payload(twin, payload)
        return twin

    def __reduce__(self) -> Any:
        # Scapy pickles the bytes alone, which would lose the parameters and what is left to compute.
        if self.raw_packet_cache is not None and not self.payload:
            kept = {name: getattr(self, name) for name in _CAPTURE_DETAILS}
            return partial(type(self), **self._given_parameters()), (self.raw_packet_cache,), kept
        state = {name: value for name, value in vars(self).items() if name not in ("underlayer", "_sent")}
        return new, (type(self),), {**state, "default_fields": dict(state.get("default_fields", ()))}

    def __setstate__(self, state: Any) -> Self:
        defaults = state.pop("default_fields", None)
        vars(self).update(state)
        if defaults:
            dict.update(self.default_fields, defaults)
        if self.payload:
            self.payload.add_underlayer(self)
        return self

    def _given_parameters(self) -> dict[str, Any]:
        """Those of a nested packet come from its container."""
        names = () if isinstance(self.parent, Layer) else self._parameters
        return {name: vars(self)[name] for name in names if name in vars(self)}

    def __eq__(self, other: Any) -> bool:
        return super().__eq__(other) and self._rest.rstrip(b"\0") == other._rest.rstrip(b"\0")

    def mysummary(self) -> Any:
        line = ""
        with suppress(Exception):
            line = self._completed()._summary().strip() if "_summary" in vars(self._kind) else ""
        more = f", and {len(self._problems) - 1} more" if self._problems[1:] else ""
        line = f"{line or type(self).__name__} [{self._problems[0]}{more}]" if self._problems else line
        return printable(line)

    def show2(self, dump: bool = False, indent: int = 3, lvl: str = "", label_lvl: str = "") -> Any:
        sent = self._completed()
        parameters = {name: getattr(sent, self._attributes.get(name, name)) for name in self._parameters}
        return type(self)(bytes(self), **parameters).show(dump, indent, lvl, label_lvl)

    def _show_or_dump(
        self, dump: bool = False, indent: int = 3, lvl: str = "", label_lvl: str = "", first_call: bool = True
    ) -> str | None:
        text = dump_of(self, dump, indent, lvl, label_lvl, is_top=not isinstance(self.parent, Layer))
        return print(text) if first_call and not dump else text

    def _command(self, json: bool = False) -> list[tuple[str, Any]]:
        return command_of(self, json)

    def command(self) -> str:
        if self.raw_packet_cache is None or not self._reading or not self._reading.has_cut:
            return super().command()
        # No keyword says that a message is cut short.
        given = [f"{name}={value!r}" for name, value in self._given_parameters().items()]
        return f"{type(self).__name__}({', '.join([repr(bytes(self)), *given])})"
