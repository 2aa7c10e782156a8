"""The tables of the reference, as Markdown."""

from collections.abc import Iterable, Iterator

from railspec.model import (
    Case,
    Docs,
    Enum,
    EnumType,
    Field,
    Literal,
    Member,
    Spec,
    Struct,
    Switch,
    walk_layout,
)
from railspec.targets.docs.expressions import template
from railspec.targets.docs.markdown import code, paragraphs, table, text
from railspec.targets.docs.wording import Wording, offset, width


class Tables:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._words = Wording(spec)

    def overview(self) -> str:
        spec = self._spec
        bindings, serial = spec.bindings, spec.bindings.serial
        rows = [
            ("Wireshark dissector", f"{code(spec.dissector_name)}, with these [filters](#display-filters)"),
            ("UDP ports", ", ".join(map(str, bindings.udp))),
            ("TCP ports", ", ".join(map(str, bindings.tcp))),
            ("EtherTypes", ", ".join(f"0x{number:04x}" for number in bindings.ethertype)),
            ("Heuristic lists", ", ".join(map(code, bindings.heuristic))),
            ("Serial line", f"{serial.speed} baud, parity {serial.parity}" if serial else ""),
            ("File extensions", ", ".join(map(code, spec.file_extensions))),
            ("Licence of the spec", text(spec.license or "")),
            ("Types", ", ".join(map(self._words.type_link, spec.types))),
            ("Enums", ", ".join(map(self._words.enum_link, spec.enums))),
        ]
        return table(("Spec", code(spec.id)), (row for row in rows if row[1]))

    def facts(self, struct: Struct) -> str:
        """The sentences that follow a type's own docs."""
        sentences = []
        if not struct.fields:
            sentences.append("It has no fields.")
        elif struct.width is not None:
            sentences.append(f"It takes {width(struct.width)}.")
        if struct.order_switch:
            orders = [
                f"{order} for {self._words.code(match) if match else 'any other value'}"
                for match, order in struct.order_switch.cases
            ]
            sentences.append(f"The byte order follows {self._words.code(struct.order_switch.on)}:")
            sentences.append(", ".join(orders) + ".")
        if struct.summary and (summary := template(struct.summary, self._spec)):
            sentences.append(f"Summary: {code(summary)}.")
        if struct.docs.references:
            sentences.append(_references(struct.docs))
        return " ".join(sentences)

    def members(self, struct: Struct) -> Iterator[str]:
        """The tables of parameters, fields, instances and switches, with the lines that introduce them."""
        for heading, fields in (
            ("Parameter", struct.parameters),
            ("Field", struct.fields),
            ("Instance", struct.instances),
        ):
            if fields:
                headings = ("Offset", "Width", heading, "Type", "Unit", "Rule", "Description")
                yield table(headings, map(self._field_row, fields))
        for field in struct.members:
            for layout in walk_layout(field.layout):
                if isinstance(layout, Switch):
                    yield f"The type of {code(field.name)} follows {self._words.code(layout.on)}:"
                    rows = (self._case_row(case, layout) for case in layout.cases)
                    yield table(("Case", "Type", "Filled in on build"), rows)

    def values(self, enum: Enum) -> str:
        rows = [
            (
                _number(member.value),
                code(member.name),
                _label(member.name, member.docs),
                _details(member.docs),
            )
            for member in enum.members
        ]
        return table(("Value", "Name", "Label", "Description"), rows) or "It has no members."

    def _field_row(self, field: Field) -> tuple[str, ...]:
        in_sequence = field.role == "sequence"
        size = "varies" if field.width is None else width(field.width) + " each" * bool(field.repeat)
        unit = [f"× {field.scale:.15g}"] if field.scale not in (None, 1) else []
        unit += [f"{'-' if field.bias < 0 else '+'} {abs(field.bias):.15g}"] if field.bias else []
        label = "" if field.anonymous else _label(field.name, field.docs)
        return (
            offset(field.offset) if in_sequence and field.offset is not None else "",
            size if field.layout else "",
            "(unnamed)" if field.anonymous else code(field.name),
            self._words.type(field),
            " ".join([*unit, text(field.unit or "")]).strip(),
            "; ".join(self._words.rules(field)),
            _joined([label and f"**{label}**", _details(field.docs)], "<br>"),
        )

    def _case_row(self, case: Case, switch: Switch) -> tuple[str, ...]:
        tags = (self._tag(member, value) for member, value in case.tags if member != switch.on)
        match = self._words.code(case.match) if case.match else "any other"
        return match, self._words.layout(case.layout), ", ".join(tags)

    def _tag(self, member: Member, value: Literal) -> str:
        kind = self._spec.field_of(member).type
        shown = Literal(kind, value.value) if isinstance(kind, EnumType) else value
        return f"{self._words.code(member)} = {self._words.code(shown)}"


def _number(value: int) -> str:
    return f"{value} ({value:#x})" if value > 255 else str(value)


def _label(name: str, docs: Docs) -> str:
    return "" if docs.label == name else text(docs.label)


def _references(docs: Docs) -> str:
    return "Source: " + "; ".join(map(text, docs.references)) if docs.references else ""


def _details(docs: Docs) -> str:
    return _joined([*paragraphs(docs.text), _references(docs)], "<br>")


def _joined(parts: Iterable[str], separator: str) -> str:
    return separator.join(filter(None, parts))
