"""The table of Wireshark's display filters."""

from collections import defaultdict

from railspec.model import Spec
from railspec.targets.docs.markdown import code, table
from railspec.targets.docs.wording import Wording
from railspec.targets.wireshark.expressions import ExpressionPrinter
from railspec.targets.wireshark.fields import Catalogue

_KINDS = {
    **dict.fromkeys(("UINT", "INT", "UINT64", "INT64"), "integer"),
    **dict.fromkeys(("FLOAT", "DOUBLE"), "number"),
    **dict.fromkeys(("IPv", "ETHER"), "address"),
    "BOOLEAN": "flag",
    "STRING": "text",
    "BYTES": "bytes",
    "NONE": "present or not",
}


def filters(spec: Spec) -> str:
    catalogue, words = Catalogue(spec, ExpressionPrinter(spec)), Wording(spec)
    types: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for shown in catalogue.all:
        types[shown.name, _KINDS[shown.kind]][words.type_link(shown.struct.key)] = None
    rows = [
        (code(f"{spec.dissector_name}.{name}"), kind, ", ".join(links))
        for (name, kind), links in types.items()
    ]
    return table(("Filter", "Value", "In the type"), sorted(rows))
