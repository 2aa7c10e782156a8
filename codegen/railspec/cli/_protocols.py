"""The codecs that one run uses: the one that `-p` names, and the bundled ones that records name."""

import argparse
import copy
import importlib
import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from construct import ConstructError

from railbus.inputs.options import LINE_CODES, Incomplete, Protocol, bundled_protocol
from railspec.cli import InputError, UsageError, add_include
from railspec.resources import bundled_specs

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MAX_UNKNOWN_NAMES = 1000


def add_protocol_options(parser: argparse.ArgumentParser, required: bool = False) -> None:
    parser.add_argument(
        "-p",
        "--protocol",
        required=required,
        help=f"a .ksy file, or one of: {', '.join(name for name in bundled_specs() if name != 'damaged')}",
    )
    add_include(parser)
    parser.add_argument(
        "--param",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="a parameter of the spec, such as card_layout=true for futelg",
    )


class Codec:
    """A generated top class, with the parameters that the user has given it."""

    def __init__(
        self, top: Any, given: Mapping[str, str], path: Path | None = None, include: Sequence[Path] = ()
    ) -> None:
        """A bundled spec has no `path`."""
        self.top = top
        self._path, self._include = path, include
        self.describes_captures = False
        self.about = top._about
        self.id: str = self.about["id"]
        self.dissector: str = self.about["dissector"]
        kinds = self.about["parameters"]
        self.parameters = {name: _value(name, given[name], kinds[name]) for name in kinds if name in given}

    @property
    def missing_parameters(self) -> list[str]:
        return [name for name in self.about["required"] if name not in self.parameters]

    def with_parameters_of(self, message: Mapping[str, Any]) -> "Codec":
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
            value = self.top.from_dict(self.parameters | given)
        except ConstructError as error:
            raise ValueError(str(error)) from None
        codec = copy.copy(self)
        codec.parameters = self.parameters | {name: getattr(value, name) for name in given}
        return codec

    def protocol(self) -> Protocol:
        """What the readers have to know."""
        if self.dissector in LINE_CODES:
            return bundled_protocol(self.dissector)
        about = self.about
        return Protocol(
            self.dissector,
            size=about["size"] or None,
            measure=self._measure,
            splits_files=not about["is_file"] or bool(about["tcp"]),
            udp=about["udp"],
            tcp=about["tcp"],
            ethertypes=about["ethertype"],
            describes_captures=self.describes_captures,
        )

    def _measure(self, data: bytes) -> int:
        try:
            value = self.top.parse(data, [], **self.parameters)
        except ConstructError as error:
            if missing := getattr(error, "missing", 0):
                raise Incomplete(missing) from None
            return self._measure_faulty(data)
        return len(data) - len(value._rest) or len(data)

    def _measure_faulty(self, data: bytes) -> int:
        """A codec stops at its first fault. A layer steps over a sized field, and so finds the end."""
        if self._layer is None:
            return len(data)
        names = dict(zip(self.about["parameters"], self._layer._parameters, strict=True))
        packet = self._layer(**{names[name]: value for name, value in self.parameters.items()})
        packet.fields.clear()
        rest = packet.do_dissect(data)
        if packet._reading.missing:
            raise Incomplete(packet._reading.missing)
        # If nothing tells where the next message starts, this one takes all that has come.
        return len(data) if packet._unread is not None else len(data) - len(rest) or len(data)

    @cached_property
    def _layer(self) -> Any:
        """None for a spec that Scapy cannot express."""
        if self._path is None:
            return _bundled_top(self.id, "railcodecs.layers")
        from railspec.frontend import CompileError
        from railspec.loading import load_module, top_class

        try:
            spec, module = load_module(self._path, "scapy", self._include)
        except CompileError:
            return None
        return top_class(spec, module)


class Protocols:
    def __init__(self, options: argparse.Namespace, needs_parameters: bool = True) -> None:
        self._specs = bundled_specs()
        self._given = dict(map(_assignment, options.param))
        self._by_name: dict[str, Codec | None] = {}
        self.chosen = None if options.protocol is None else self._load(options.protocol, options.include)
        if self.chosen:
            self._by_name = {self.chosen.id: self.chosen, self.chosen.dissector: self.chosen}
        if needs_parameters and self.chosen and (missing := self.chosen.missing_parameters):
            raise UsageError(f"{self.chosen.id} needs --param {missing[0]}=VALUE")
        self._check_parameters()

    def find(self, name: str) -> Codec | None:
        """By the name of a dissector or the id of a spec."""
        if name in self._by_name:
            return self._by_name[name]
        spec_id = name.removeprefix("ksy_")
        codec = Codec(_bundled_top(spec_id), self._given) if spec_id in self._specs else None
        if codec or len(self._by_name) < _MAX_UNKNOWN_NAMES:
            self._by_name[name] = codec
        return codec

    def parameters(self, name: str) -> Mapping[str, Any]:
        codec = self.find(name)
        return codec.parameters if codec else {}

    def bound(self) -> list[Protocol]:
        """The bundled protocols that have a port or an EtherType."""
        protocols = [codec.protocol() for codec in self._all()]
        return [protocol for protocol in protocols if protocol.is_bound]

    def belong_together(self, one: str, other: str) -> bool:
        """Whether two ids are of one protocol, as `trabb` and `trabb_signal` are."""
        paths = self._specs.get(one), self._specs.get(other)
        return one == other or bool(paths[0] and paths[1] and paths[0].parent == paths[1].parent)

    def _all(self) -> list[Codec]:
        return [codec for name in self._specs if (codec := self.find(name))]

    def _load(self, name: str, include: Sequence[Path]) -> Codec:
        if name.lower() in self._specs:
            return Codec(_bundled_top(name.lower()), self._given)
        if not Path(name).is_file():
            raise UsageError(_unknown_protocol(name, [known for known in self._specs if known != "damaged"]))
        from railspec.frontend import CompileError
        from railspec.loading import load_module, top_class

        try:
            spec, module = load_module(name, "construct", include)
        except CompileError as error:
            raise InputError(f"the spec has faults\n{error}") from None
        codec = Codec(top_class(spec, module), self._given, Path(name), include)
        codec.describes_captures = not {"pcap", "pcapng"}.isdisjoint(spec.file_extensions)
        return codec

    def _check_parameters(self) -> None:
        for name in self._given:
            codecs = [self.chosen] if self.chosen else self._all()
            known = sorted({known for codec in codecs for known in codec.about["parameters"]})
            if name not in known:
                raise UsageError(f"there is no parameter {name!r}; known: {', '.join(known) or 'none'}")


def _bundled_top(spec_id: str, package: str = "railcodecs") -> Any:
    module = importlib.import_module(f"{package}.{spec_id}")
    return getattr(module, "".join(part.capitalize() for part in spec_id.split("_")))


def _unknown_protocol(name: str, known: Sequence[str]) -> str:
    from difflib import get_close_matches

    if name.endswith(".ksy") or Path(name).name != name:
        return f"there is no spec file {name}"
    hint = "".join(f" did you mean {near}?" for near in get_close_matches(name.lower(), known, 1))
    return f"unknown protocol {name!r}:{hint} -p takes a .ksy file or one of {', '.join(known)}"


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"--param takes NAME=VALUE, not {text!r}")
    return name, value


def _value(name: str, text: str, kind: str) -> object:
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
        raise UsageError(f"--param {name} is {wanted.get(kind, 'JSON')}, not {text!r}") from None
