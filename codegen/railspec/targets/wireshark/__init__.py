"""The Wireshark target: one Lua file that runs on Lua 5.2 and 5.4 and needs nothing else."""

import re
import zlib

from railspec import model as m
from railspec.plan.finding import finding_of
from railspec.targets.banner import banner
from railspec.targets.templates import environment
from railspec.targets.wireshark import library, protocol
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.expressions import EXACT, ExpressionPrinter
from railspec.targets.wireshark.fields import Catalogue
from railspec.targets.wireshark.structs import StructPrinter
from railspec.targets.wireshark.summaries import exchange_key, template

_GLOBALS = frozenset(
    {
        "Address",
        "ByteArray",
        "DESEGMENT_ONE_MORE_SEGMENT",
        "Dissector",
        "DissectorTable",
        "FileHandler",
        "Int64",
    }
    | {"NSTime", "Pref", "Proto", "ProtoExpert", "ProtoField", "Struct", "TreeItem", "Tvb", "TvbRange"}
    | {
        "base",
        "bit",
        "expert",
        "frametype",
        "ftypes",
        "gui_enabled",
        "register_filehandler",
        "report_failure",
    }
    | {"UInt64", "wtap_encaps", "wtap_presence_flags", "wtap_rec_types"}
)


def render(spec: m.Spec) -> dict[str, str]:
    protocol.check_name(spec)
    catalogue = Catalogue(spec, ExpressionPrinter(spec))
    body = "\n".join(line for long in _body(catalogue).split("\n") for line in lua.wrapped(long))
    support = library.support_for(body, _features(catalogue))
    title = lua.one_line(spec.title) or spec.id
    text = _template(
        "dissector",
        banner=banner(spec.id),
        spec=spec,
        title=title,
        license=lua.one_line(spec.license or ""),
        # Wireshark refuses a description that another protocol has.
        description=lua.quote(f"{title} ({spec.dissector_name})"),
        globals=" ".join(sorted(_GLOBALS & lua.names_used(f"Proto report_failure\n{support}\n{body}"))),
        edition=f"{zlib.crc32((support + body).encode()):08x}",
        support=support,
        body=body,
    )
    return {f"{spec.id}.lua": _with_line_numbers(text) + "\n"}


def _with_line_numbers(text: str) -> str:
    """Completes the list of contents, which has a line `-- @SECTION: ...` for each section."""
    lines = text.split("\n")
    return re.sub(
        r"(?m)^-- @(\w+)", lambda at: f"-- line {lines.index(f'---- {at[1]} ----') + 1}, {at[1]}", text
    )


def _features(catalogue: Catalogue) -> frozenset[str]:
    """What the support code tests for while it runs, and can leave out where the answer is always no."""
    spec = catalogue.spec
    structs = spec.types.values()
    found = {
        "queue": any(each.instances or (each.summary and each is not spec.root) for each in structs)
        or catalogue.uses.of[spec.id],
        "recursion": any(struct.recursive for struct in structs),
        "parameters": spec.root.parameters,
        "direction": spec.direction,
        "finding" if finding_of(spec, spec.root).run else "sequence": True,
    }
    return frozenset(name for name, is_used in found.items() if is_used) | catalogue.printer.features


def _body(catalogue: Catalogue) -> str:
    spec, printer, structs = catalogue.spec, catalogue.printer, StructPrinter(catalogue)
    blocks = [structs.block(struct) for struct in spec.types.values()]
    addresses = {"src": spec.source, "dst": spec.destination}
    columns = {column: template(printer, expr) for column, expr in addresses.items() if expr}
    exchange = spec.exchange and {
        "request": printer(spec.exchange.request),
        "reply": printer(spec.exchange.reply),
        "key": exchange_key(printer, spec.exchange.key),
        "reply_key": spec.exchange.reply_key and exchange_key(printer, spec.exchange.reply_key),
    }
    return _template(
        "protocol",
        spec=spec,
        top=lua.member("types", spec.root.unique_name),
        column=lua.quote(spec.dissector_name.removeprefix("ksy_").upper()),
        types=blocks,
        finding=(found := finding_of(spec, spec.root)).run and f"{lua.quote(found.magic)}, {found.run}",
        columns=columns,
        exchange=exchange,
        preferences=list(protocol.preferences(printer)),
        hands_on="handing_on" in printer.features,
        heuristics=[lua.quote(name) for name in spec.bindings.heuristic],
        file_opening=protocol.file_opening(spec),
        enums=[_enum(enum) for key, enum in spec.enums.items() if key in printer.enums],
        charsets=list(printer.charsets.tables.values()),
    )


def _enum(enum: m.Enum) -> list[str]:
    def entry(member: m.EnumMember) -> str:
        key = member.value if abs(member.value) <= EXACT else f'"{member.value}"'
        return f"[{key}] = {lua.label(member.docs.label, member.name)}"

    return lua.block(
        f"{lua.member('enums', enum.unique_name)} = {{", lua.filled(map(entry, enum.members)), "}"
    )


def _template(name: str, **values: object) -> str:
    return environment(__name__).get_template(f"{name}.lua.j2").render(values).strip()
