"""A protocol's spec beside its generated classes, and the parties that its messages name."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from railbus.analysis.ends import ends_of
from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec import model as m
from railspec.frontend import CompileError
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.imports import load_files
from railspec.frontend.resolver import Resolver
from railspec.frontend.structs import read_spec
from railspec.origins import NoSpec, spec_file_of
from railspec.questions.printer import Printer
from railspec.targets.python.context import TAKEN
from railspec.targets.python.names import Names


class Vocabulary:
    def __init__(self, protocol: Protocol) -> None:
        path, diagnostics = spec_file_of(protocol), Diagnostics()
        with diagnostics.collecting():
            self.resolver = Resolver(load_files(path, protocol.include, diagnostics), diagnostics)
            self.spec = read_spec(self.resolver)
        if diagnostics.count:
            raise SetupError(f"the spec has faults\n{CompileError(diagnostics)}")
        self.names = Names(self.spec, TAKEN)
        module = vars(sys.modules[protocol.top.__module__])
        self.classes: dict[str, Any] = {key: module[self.names.of_type(key)] for key in self.spec.types}
        """By the key of the type."""
        self.source, self.destination = map(self._template, (self.spec.source, self.spec.destination))

    def member(self, key: str, field: m.Field) -> Any:
        """What the generated class says of a field."""
        return self.classes[key]._shape.members[self.names.attribute(key, field.name)]

    def _template(self, expr: m.Expr | None) -> Callable[[Any], str]:
        """As in Wireshark, a template that fails gives nothing."""
        if expr is None:
            return lambda value: ""
        fill = Printer(self.names, self.classes, is_strict=False).function(expr, ["value"])

        def text(value: Any) -> str:
            try:
                return str(fill(value)).strip()
            except Exception:
                return ""

        return text


@cache
def vocabulary_of(protocol: Protocol) -> Vocabulary:
    return Vocabulary(protocol)


@cache
def _find_vocabulary(protocol: Protocol) -> Vocabulary | None:
    try:
        return vocabulary_of(protocol)
    except NoSpec:
        return None


def parties(protocols: Catalogue, message: Message) -> tuple[str, str]:
    """Who sent it and to whom: by the spec's `-source` and `-destination`, or else by the recording."""
    sender, receiver = ends_of(message.record)
    protocol = protocols.find(message.record.dissector)
    # The addresses in a faulty message may be what is wrong with it.
    if protocol and message.is_sound and (vocabulary := _find_vocabulary(protocol)):
        return vocabulary.source(message.value) or sender, vocabulary.destination(message.value) or receiver
    return sender, receiver


ABOUT: dict[str, tuple[m.ValueType, Callable[[Catalogue, Message], object]]] = {
    "_faulty": (m.BoolType(), lambda _, message: bool(message.problems)),
    "_source": (m.StrType(), lambda protocols, message: parties(protocols, message)[0]),
    "_destination": (m.StrType(), lambda protocols, message: parties(protocols, message)[1]),
    "_interface": (m.StrType(), lambda _, message: message.record.interface),
    "_protocol": (m.StrType(), lambda _, message: message.protocol),
}
"""What is known of a message besides its fields. No id starts with `_`."""
