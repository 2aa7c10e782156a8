"""A message of `decode --json` as tshark prints it, so that the two can be compared."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from railspec import model as m
from railspec.targets.wireshark.expressions import ExpressionPrinter
from railspec.targets.wireshark.fields import Catalogue, Shown


class TsharkValues:
    def __init__(self, spec: m.Spec) -> None:
        self.spec = spec
        self.catalogue = Catalogue(spec, ExpressionPrinter(spec))

    def __call__(self, row: dict[str, Any]) -> dict[str, list[str]]:
        """The values of each filter name."""
        values = defaultdict(list, {"frame.time_epoch": [f"{row['time']:.9f}"]})
        for name, text in self._of_struct(self.spec.root, row["message"]):
            values[f"{self.spec.dissector_name}.{name}"].append(text)
        return values

    def _of_struct(self, struct: m.Struct, message: dict[str, Any]) -> Iterator[tuple[str, str]]:
        for member in struct.fields + struct.instances:
            value, variants = message.get(member.name), self.catalogue.of(struct, member)
            if isinstance(value, dict) and "_type" not in value:
                yield from self._of_struct(self.spec.types[member.type.key], value)
            elif isinstance(value, dict):
                case = next(each.case for each in variants if each.part == value["_type"])
                yield from self._of_struct(case, value)
            elif value is not None:
                yield variants[0].name, self._text(variants[0], value)
        if "_rest" in message:
            yield "left_over", message["_rest"]

    def _text(self, shown: Shown, value: int | str) -> str:
        type = shown.member.type
        if isinstance(type, m.EnumType) and isinstance(value, str):
            value = next(each.value for each in self.spec.enums[type.key].members if each.name == value)
        if isinstance(value, str):
            return value
        is_hex = shown.member.display == "hex"
        return f"0x{value:0{int(shown.ftype.removeprefix('UINT')) // 4}x}" if is_hex else str(int(value))
