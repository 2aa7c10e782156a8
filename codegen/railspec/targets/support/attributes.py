"""What a layer takes from its value rather than from its fields: instances, conditions and exchanges."""

from contextlib import suppress
from typing import Any, ClassVar

from scapy.fields import ConditionalField
from scapy.packet import Packet

from .bodies import as_held
from .faults import Fault, MessageError, Unknown, located
from .layers import Layer
from .writing import Verbatim


class Instance:
    """One that fails is None, and a problem of a packet that is as it was read.

    One that is `streamed` shows the bytes that were read, and so keeps its value when a field is edited.
    """

    def __init__(self, streamed: bool = False) -> None:
        self.streamed = streamed

    def __set_name__(self, owner: Any, name: str) -> None:
        self.name, self.attribute = name, owner._attributes.get(name, name)
        owner._instances += (name,)

    def __get__(self, pkt: Any, owner: type) -> Any:
        if pkt is None:
            return self
        if not pkt._reading or (pkt._reading.edited and not self.streamed):
            with suppress(MessageError, Unknown, AttributeError):
                return self._held(pkt, pkt._completed())
            return None
        known = vars(pkt).setdefault("_known", {})
        if self.name not in known:
            known[self.name] = self._as_read(pkt, pkt._value)
        return known[self.name]

    def _held(self, pkt: Any, value: Any) -> Any:
        item = getattr(value, self.attribute)
        if value._shape.members[self.attribute].role == "positional":
            return as_held(item, pkt, self.name, pkt._reading)
        return self._found(pkt, item)

    def _as_read(self, pkt: Any, value: Any) -> Any:
        item, faults = None, []
        try:
            item = self._held(pkt, value)
        except (MessageError, Unknown, AttributeError) as error:
            if isinstance(error, MessageError) and not pkt._is_cut:
                inner = error.path.partition(f".{self.attribute}")[2]
                faults.append(located(Fault(error.rule), value, self.name + inner, error.offset))
        # A copy of a packet shares the streams of the original.
        for stream in getattr(value, "_io", pkt._reading), pkt._reading:
            faults += (noted := (stream.outer or stream).faults)
            noted.clear()
        pkt._report(faults, value)
        return item

    def _found(self, pkt: Any, item: Any) -> Any:
        """For one that names another part of the message: the packet that holds that part."""
        if isinstance(item, list):
            return [self._found(pkt, each) for each in item]
        if not hasattr(type(item), "_shape"):
            return item if isinstance(item, bool) else as_held(item, pkt, self.name, None)
        *_, top = pkt._lineage()
        known = vars(top).setdefault("_known", {}) if pkt._reading and not pkt._reading.edited else {}
        if "" not in known:
            known[""], pending = [], [top]
            while pending:
                known[""].append(each := pending.pop())
                pending += [child for child in each._children() if isinstance(child, Layer)]
        if known.get("by value", {}).get("top") != id(top):
            known["by value"] = {"top": id(top)} | {id(each._completed()): each for each in known[""]}
        found = known["by value"].get(id(item))
        return as_held(item, pkt, self.name, pkt._reading) if found is None else found


class Parameter(Instance):
    """Given by keyword. Change `default` to reach the packets that Scapy makes, as in `rdpcap`."""

    def __init__(self, default: Any = None) -> None:
        super().__init__()
        self.default = default

    def __set_name__(self, owner: Any, name: str) -> None:
        self.name, self.attribute = name, owner._attributes.get(name, name)
        owner._parameters += (name,)

    def __get__(self, pkt: Any, owner: type) -> Any:
        is_passed = pkt is None or isinstance(pkt.parent, Layer) or pkt._reading
        return super().__get__(pkt, owner) if is_passed else self.default


class Conditional(ConditionalField):
    """A `ConditionalField` whose condition may need a value that is still to be computed."""

    def __init__(self, fld: Any) -> None:
        super().__init__(fld, self._is_sent)

    def _is_sent(self, pkt: Any) -> bool:
        if pkt._fuzzed:
            return True
        value = getattr(pkt._completed(), pkt._table.members[self.name].name, None)
        return value is not None and not (isinstance(value, Verbatim) and not value)


class Directed(Layer):
    """A packet that is read from a bound port gets a parameter by its way, unless that is set otherwise."""

    _direction: ClassVar[tuple[str, Any, Any, Any]]
    """The parameter, its default in the spec, and its values towards the server and the client."""

    def pre_dissect(self, s: bytes) -> bytes:
        self._come_from(self.underlayer)
        return s

    def _come_from(self, lower: Any) -> None:
        name, default, to_server, to_client = self._direction
        if name in vars(self) or getattr(type(self), name).default != default:
            return
        if isinstance(lower, type(self)) and name in vars(lower):
            vars(self)[name] = vars(lower)[name]
        elif lower is not None and "sport" in lower.fieldtype:
            guesses = (fields for fields, layer in lower.payload_guess if layer is type(self))
            ports = {fields.get(end) for fields in guesses for end in ("sport", "dport")}
            if (lower.sport in ports) != (lower.dport in ports):
                vars(self)[name] = to_server if lower.dport in ports else to_client


class Exchanging(Layer):
    """A reply answers a request with an equal key."""

    def hashret(self) -> bytes:
        with suppress(Exception):
            key = self._completed()._exchange_key()
            return repr([int(part) if isinstance(part, int) else part for part in key]).encode()
        return b""

    def answers(self, other: Packet) -> int:
        with suppress(Exception):
            if isinstance(other, Layer) and other._kind is self._kind:
                reply, request = self._completed(), other._completed()
                is_paired = reply._is_reply() and request._is_request()
                return bool(is_paired and reply._exchange_key() == request._exchange_key())
        return False
