"""From a member's `type`, `size` and related keys to its layout."""

from dataclasses import replace

from railspec import model as m
from railspec.frontend import keys
from railspec.frontend.declarations import MemberDeclaration, TypeDeclaration
from railspec.frontend.diagnostics import AlreadyReported, suggestion
from railspec.frontend.encodings import codec_name, unit_size
from railspec.frontend.expressions import types
from railspec.frontend.expressions.checker import Checker, operation
from railspec.frontend.expressions.syntax import Source
from railspec.frontend.nodes import Mapping, Node, Scalar
from railspec.frontend.primitives import Primitive
from railspec.frontend.resolver import Reference
from railspec.frontend.scope import Scope
from railspec.frontend.sizeof import contents_bytes

# With the numbers of arguments that each takes.
_BUILT_IN_PROCESSES = {
    **dict.fromkeys(("xor", "rol", "ror"), (1,)),
    **dict.fromkeys(("zlib", "railspec.slip", "railspec.cobs", "railspec.hdlc", "railspec.nibbles"), (0,)),
    "railspec.trim_zeros": (0, 1),
}


def byte_order(node: Node) -> m.ByteOrder:
    return "le" if node.choice("le", "be") == "le" else "be"


def switch_cases(scope: Scope, node: Mapping) -> tuple[m.Expr, list[tuple[m.Expr | None, Node]]]:
    """The selector, and each case's match with its value; the default comes last."""
    node.allow({"switch-on", "cases"}, scope.diagnostics, "a switch")
    on, entries = scope.expression(node["switch-on"]), list(node["cases"].mapping())
    cases: list[tuple[m.Expr | None, Node]] = []
    for key, value in sorted(entries, key=lambda entry: entry[0].value == "_"):
        with scope.diagnostics.collecting():
            match = None if key.value == "_" else operation("==", on, scope.folded(key), key.location).right
            cases.append((match, value))
    if len(cases) < len(entries):
        raise AlreadyReported
    return on, cases


def read_process(scope: Scope, node: Node) -> m.Process:
    source = Source.of(node, "a process")
    *path, call = source.parse("process").children
    name, given = ".".join(map(str, path)), call.children if call else []
    checker = Checker(scope, source)
    arguments = tuple(map(checker.check, given))
    if name not in _BUILT_IN_PROCESSES:
        if name.startswith("railspec."):
            hint = suggestion(name, _BUILT_IN_PROCESSES)
            warning = m.SpecError(node.location, f"`{name}` is not built in, and so needs a hook", hint)
            scope.diagnostics.warn(warning)
        return m.Process(name, arguments, custom=True)
    if len(given) not in (counts := _BUILT_IN_PROCESSES[name]):
        message = f"`{name}` takes {' or '.join(map(str, counts))} arguments, not {len(given)}"
        raise m.SpecError(node.location, message)
    if arguments and not (name == "xor" and arguments[0].type == types.BYTES):
        checker.expect(given[0], m.IntType())
    return m.Process(name, arguments)


class LayoutReader:
    def __init__(self, scope: Scope, member: MemberDeclaration) -> None:
        self.scope = scope
        self.member = member
        self.node = member.node

    def allowed_keys(self) -> tuple[set[str], str]:
        """Those that the member's type adds, and what to call such a member."""
        if isinstance(self.node.get("type"), Mapping):
            return keys.BYTES | keys.TEXT | {"enum"}, "a switch field"
        targets = [reference.target for _, reference in self.scope.resolver.choices(self.member)]
        if not targets or not isinstance(targets[0], Primitive):
            return keys.BYTES, "a field of this type" if targets else "a field of bytes"
        return (keys.TEXT, "a string field") if targets[0].bits is None else ({"enum"}, "a number field")

    def layout(self) -> m.Layout:
        type = self.node.get("type")
        if "contents" in self.node:
            if clash := next((key for key in ("type", "valid") if key in self.node), None):
                raise m.SpecError(self.node.key(clash), f"`{clash}` does not go with `contents`")
            size = types.integer(len(contents_bytes(self.node["contents"])))
            return m.Framed(m.Frame(size), m.Blob())
        if isinstance(type, Mapping):
            return self._switch(type)
        if type is None:
            return m.Framed(self._required_frame(), m.Blob())
        return self._of(self.scope.resolver.reference(type, self.member.owner))

    def bit_size(self, layout: m.Layout) -> m.BitSize:
        node, cases = self.node["-size-bits"], layout.cases if isinstance(layout, m.Switch) else ()
        items = [case.layout for case in cases] or [layout]
        if self.member.role != "sequence" or not all(isinstance(each, m.Nested) for each in items):
            message = (
                "`-size-bits` is for a field of `seq` that is a type or a switch of types, with no `size`"
            )
            raise m.SpecError(self.node.key("-size-bits"), message)
        size, order = self.scope.folded(node, m.IntType()), self.member.owner.setting("bit-endian")
        if isinstance(size, m.Literal) and int(size.value) < 0:
            raise m.SpecError(node.location, f"the size {size.value!r} is negative")
        return m.BitSize(size, byte_order(order) if order else "be")

    def _switch(self, node: Mapping) -> m.Layout:
        on, choices = switch_cases(self.scope, node)
        cases = []
        for match, value in choices:
            with self.scope.diagnostics.collecting():
                cases.append(m.Case(match, self._of(self.scope.resolver.reference(value, self.member.owner))))
        frame = self._frame()
        if frame and (frame.size or frame.to_end) and (not cases or cases[-1].match is not None):
            cases.append(m.Case(None, m.Framed(frame, m.Blob())))
        framed = [(case, case.layout) for case in cases if isinstance(case.layout, m.Framed)]
        alike = len(framed) == len(cases) and all(layout.frame == frame for _, layout in framed)
        # A selector sees the position before the frame, so one that looks at it must come first.
        if frame and alike and not any(isinstance(part.type, m.StreamType) for part in m.walk(on)):
            return m.Framed(
                frame, m.Switch(on, tuple(replace(case, layout=each.inner) for case, each in framed))
            )
        return m.Switch(on, tuple(cases), frame.size if frame else None)

    def _of(self, reference: Reference) -> m.Layout:
        target = reference.target
        if isinstance(target, Primitive):
            return self._text(target) if target.bits is None else self._number(target, reference.source.node)
        inner: m.Layout
        if isinstance(target, str):
            inner = m.Opaque(
                target, tuple(map(Checker(self.scope, reference.source).check, reference.arguments))
            )
        else:
            inner = self._nested(reference, target)
        frame = self._frame()
        if frame is None and "process" in self.node:
            raise m.SpecError(self.node.key("process"), "`process` needs `size`, `size-eos` or `terminator`")
        return m.Framed(frame, inner) if frame else inner

    def _number(self, number: Primitive, node: Scalar) -> m.Layout:
        bits, owner = number.bits or 0, self.member.owner
        if number.kind == "b":
            default = owner.setting("bit-endian")
            return m.Bits(bits, number.order or (byte_order(default) if default else "be"))
        order = number.order or ("be" if bits == 8 else None)
        if order is None:
            default = owner.setting("endian")
            if default is None:
                hint = f"write `{node.value}be` or `{node.value}le`, or set `endian` in `meta`"
                raise m.SpecError(node.location, f"`{node.value}` has no byte order", hint)
            order = None if isinstance(default, Mapping) else byte_order(default)
        return (
            m.Float(bits // 8, order)
            if number.kind == "f"
            else m.Integer(bits // 8, number.kind == "s", order)
        )

    def _text(self, text: Primitive) -> m.Layout:
        if "-digits" in self.node:
            return m.Framed(self._required_frame(), m.Decimal())
        name = self.node.get("encoding") or self.member.owner.setting("encoding")
        if name is None:
            hint = "set `encoding` here or in `meta`"
            raise m.SpecError(self.node["type"].location, "the string has no encoding", hint)
        codec = codec_name(name.text(), name.location, self.scope.diagnostics)
        return m.Framed(
            self._required_frame(bytes(unit_size(codec)) if text.kind == "strz" else None), m.Text(codec)
        )

    def _nested(self, reference: Reference, target: TypeDeclaration) -> m.Nested:
        parameters, given = target.with_role("parameter"), reference.arguments
        if len(given) != len(parameters):
            message = f"`{target.name}` takes {len(parameters)} arguments, not {len(given)}"
            raise m.SpecError(
                reference.source.node.location, message, note=(target.location, "it is declared here")
            )
        arguments = []
        for tree, parameter in zip(given, parameters, strict=True):
            wanted = self.scope.resolver.member_type(parameter)
            value = Checker(self.scope, reference.source).expect(tree, wanted)
            converts = types.is_number(wanted) and (
                types.combine(value.type, wanted) != wanted or type(value.type) is not type(wanted)
            )
            arguments.append(m.Cast(wanted, value) if converts else value)
        foreign = target.top is not self.member.owner.top
        parent = self.scope.parent(self.node["parent"]) if "parent" in self.node else self.scope.this
        return m.Nested(target.key, tuple(arguments), None if foreign else parent, foreign)

    def _required_frame(self, terminator: bytes | None = None) -> m.Frame:
        frame = self._frame(terminator)
        if frame is None:
            hint = "give it `size`, `size-eos` or `terminator`" + (
                "" if "type" in self.node else ", or a `type`"
            )
            raise m.SpecError(self.member.location, "the field has no end", hint)
        return frame

    def _frame(self, terminator: bytes | None = None) -> m.Frame | None:
        node = self.node
        size = self.scope.folded(node["size"], m.IntType()) if "size" in node else None
        if isinstance(size, m.Literal) and int(size.value) < 0:
            raise m.SpecError(node["size"].location, f"the size {size.value!r} is negative")
        if size and node.flag("size-eos"):
            raise m.SpecError(node.key("size-eos"), "give either `size` or `size-eos`")
        if "terminator" in node:
            terminator = bytes([node["terminator"].integer(0, 255)])
        if not (size or node.flag("size-eos") or terminator):
            return None
        return m.Frame(
            size,
            node.flag("size-eos"),
            terminator,
            node.flag("include"),
            node.flag("consume", True),
            node.flag("eos-error", True),
            node["pad-right"].integer(0, 255) if "pad-right" in node else None,
            read_process(self.scope, node["process"]) if "process" in node else None,
        )
