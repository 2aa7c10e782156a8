"""What a protocol brings: its codec, and if it has one its line code. Bundled or not, it is this class."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from construct import ConstructError

from railbus import plugins
from railbus.codecs import bundled_top
from railbus.notation import BOOLEANS
from railbus.plugins import SetupError

if TYPE_CHECKING:
    from railbus.decoding.messages import Message
    from railbus.inputs.line_code import LineCode

_TRUTHS = {**BOOLEANS, "1": True, "0": False}


class Incomplete(Exception):
    """The message goes on past the bytes given."""

    def __init__(self, missing: int = 1) -> None:
        self.missing = missing


@dataclass(frozen=True, slots=True, eq=False)
class Protocol:
    """With neither `size` nor `measure`, a file or a packet is one message."""

    dissector: str
    size: int | None = None
    measure: Callable[[bytes], int] | None = None
    """Gives the size of the message at the start of the bytes, or raises `Incomplete`."""
    splits_files: bool = True
    """Whether a file or a dump may hold one message after another, as a TCP stream does."""
    udp: tuple[int, ...] = ()
    tcp: tuple[int, ...] = ()
    ethertypes: tuple[int, ...] = ()
    describes_captures: bool = False
    """Whether a capture file is itself a message, and not where the messages are."""
    top: Any = None
    """The generated class of the top type; None if only the dissector's name is known."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    line_code: "LineCode | None" = None
    ways: Mapping[bool | None, "Protocol"] = field(default_factory=dict)
    """With its `-direction` parameter set, by whether a message goes to the server."""
    reader: Callable[[], Any] | None = None
    """Makes the codec's reader, which also finds the next message after noise or damage."""
    spec_file: Path | None = None
    """If it was compiled from one, with the folders of `include` for its imports."""
    include: tuple[Path, ...] = ()
    spec: Any = None
    """The model that was compiled from that file, which may have changed since."""

    @classmethod
    def of(cls, top: Any, given: Mapping[str, Any]) -> Self:
        """Takes those of the `given` parameters that the spec has, as values or as text."""
        about = top._about
        kinds = about["parameters"]
        parameters = {name: _value(name, given[name], kinds[name]) for name in kinds if name in given}
        plugins.register_hooks(top.__module__.rpartition(".")[0])
        line_code = _line_code(about["id"], about["dissector"])
        ways: dict[bool | None, Protocol] = {}
        if (way := about.get("direction")) and way[0] not in parameters:
            ways = {True: cls.of(top, {**given, way[0]: way[1]})}
            ways[False] = cls.of(top, {**given, way[0]: way[2]})
        # The bare messages of a line code are not on a line, and so have no noise between them.
        is_cut_otherwise = line_code and (line_code.measure or about["size"])
        return cls(
            about["dissector"],
            size=about["size"] or None,
            measure=(line_code and line_code.measure) or partial(_measure, top, parameters),
            reader=None if is_cut_otherwise else partial(top.codec.reader, **parameters),
            splits_files=not about["is_file"] or bool(about["tcp"]),
            udp=about["udp"],
            tcp=about["tcp"],
            ethertypes=about["ethertype"],
            top=top,
            parameters=parameters,
            line_code=line_code,
            ways=ways,
        )

    @property
    def id(self) -> str:
        return str(self.about["id"]) if self.top else self.dissector.removeprefix("ksy_")

    @property
    def about(self) -> Mapping[str, Any]:
        about: Mapping[str, Any] = self.top._about
        return about

    @property
    def is_bound(self) -> bool:
        return bool(self.udp or self.tcp or self.ethertypes)

    @property
    def magic(self) -> bytes:
        """The fixed bytes that each message starts with."""
        return bytes((self.top and self.about.get("magic")) or b"")

    @property
    def serial(self) -> tuple[int, str]:
        """The speed and the parity of its serial line."""
        stated = (self.top and self.about.get("serial")) or {}
        return stated.get("speed") or 115_200, stated.get("parity") or "none"

    @property
    def missing_parameters(self) -> list[str]:
        return [name for name in self.about["required"] if name not in self.parameters]

    def read(self, path: str | os.PathLike[str], form: str | None = None) -> Iterator["Message"]:
        """The messages that `railspec decode` finds in a file. Raises `InputFault` where it cannot go on."""
        # These build on this module, and a protocol offers them for short.
        from railbus.catalogue import Catalogue
        from railbus.decoding.messages import decoded
        from railbus.inputs import read_records

        catalogue = Catalogue(self, self.parameters)
        return (decoded(each, catalogue.find(each.dissector)) for each in read_records(path, self, form))

    def table(
        self,
        path: str | os.PathLike[str],
        type: str | None = None,
        form: str | None = None,
        *,
        where: str | None = None,
        since: str | float | None = None,
        until: str | float | None = None,
        numeric: bool = False,
        scaled: bool = False,
    ) -> Any:
        """A `pyarrow.Table` with a row for each value of the type. `_faults` has the faulty messages."""
        from railspec.tables.library import read_table

        return read_table(self, path, type, form, where, (since, until), numeric, scaled)

    def with_parameters_of(self, message: Mapping[str, Any]) -> Self:
        """A message in JSON holds the parameters that it was read with. Raises ValueError with the cause."""
        if not self.about["parameters"]:
            return self
        # An attribute has a `_` after an id that Python or the class has a use for.
        keys = {
            name: name if name in message else name.removesuffix("_") for name in self.about["parameters"]
        }
        given = {name: message[key] for name, key in keys.items() if message.get(key) is not None}
        if missing := [name for name in self.missing_parameters if name not in given]:
            raise ValueError(f"{self.id} needs `{missing[0]}` in the message, or --param {missing[0]}=VALUE")
        try:
            value = self.top.from_dict({**self.parameters, **given})
        except ConstructError as error:
            raise ValueError(str(error)) from None
        return replace(self, parameters={**self.parameters, **{name: getattr(value, name) for name in given}})


def _measure(top: Any, parameters: Mapping[str, Any], data: bytes) -> int:
    _, stop, missing = top.codec.reader(**parameters).measure(data, 0, len(data))
    if missing:
        raise Incomplete(missing)
    # If nothing tells where the next message starts, this one takes all that has come.
    return int(stop) or len(data)


def _line_code(spec_id: str, dissector: str) -> "LineCode | None":
    """It carries its plugin's main spec, but not a namesake of a bundled one."""
    for plugin in plugins.owners(spec_id):
        if plugin.has("LINE_CODE") and spec_id == next(iter(plugin.specs)):
            own = plugin.specs[spec_id] or bundled_top(spec_id)
            if own is None or own._about["dissector"] == dissector:
                line_code: LineCode = plugin.part("LINE_CODE")()
                line_code.dissector = dissector
                return line_code
    return None


def _value(name: str, text: object, kind: str) -> object:
    if not isinstance(text, str):
        return text
    try:
        match kind:
            case "bool":
                return _TRUTHS[text.lower()]
            case "int":
                return int(text) if text.isdecimal() else int(text, 0)
            case "float":
                return float(text)
            case "bytes":
                return bytes.fromhex(text)
            case "str":
                return text
        return json.loads(text)
    except (KeyError, ValueError):
        wanted = {"bool": "true or false", "int": "an integer", "float": "a number", "bytes": "hex"}
        raise SetupError(f"--param {name} is {wanted.get(kind, 'JSON')}, not {text!r}") from None
