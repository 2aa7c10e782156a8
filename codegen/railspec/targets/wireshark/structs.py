"""The Lua block of one type: its fields, the function that reads it, its instances and its summary."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from railspec import model as m
from railspec.plan.absence import is_never_there
from railspec.plan.facts import nested_in, switch_of
from railspec.plan.places import bytes_behind, source_of
from railspec.plan.schedule import Schedule
from railspec.plan.summaries import is_trim, summary_of
from railspec.plan.usage import UsedLater
from railspec.targets.wireshark import syntax as lua
from railspec.targets.wireshark.checksums import Checksums, item_of
from railspec.targets.wireshark.definitions import definition
from railspec.targets.wireshark.expressions import Binds
from railspec.targets.wireshark.fields import Catalogue
from railspec.targets.wireshark.items import FieldPrinter, inputs
from railspec.targets.wireshark.runs import Neighbours, Step, in_run, merged, run_options, size_of
from railspec.targets.wireshark.summaries import template


class StructPrinter:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.spec = spec = catalogue.spec
        self.print = catalogue.printer
        self.traits = catalogue.traits
        exchange = spec.exchange.expressions() if spec.exchange else []
        expressions = [summary_of(spec, spec.root), spec.source, spec.destination, *exchange]
        for struct in spec.types.values():
            # An instance that is a mask is read from the bytes, not from the field that it names.
            masks = [i.value for i in struct.instances if any(s.mask for s in catalogue.of(struct, i))]
            expressions += [expr for expr in struct.expressions() if not any(expr is mask for mask in masks)]
        self.is_kept = UsedLater(filter(None, expressions))

    def block(self, struct: m.Struct) -> list[str]:
        kind = lua.member("types", struct.unique_name)
        schedule = Schedule(self.print.facts, self.catalogue.uses, struct)
        lazy = schedule.lazy
        members = [member for member in struct.fields + struct.instances if not is_never_there(member)]
        shown = [variant for member in members for variant in self.catalogue.of(struct, member)]
        steps = list(merged(self.steps(struct, schedule)))
        runs = [step for step in steps if isinstance(step, Neighbours)]
        running = {id(s): run_options(s) for run in runs for s in run.fields}
        definitions = [line for s in shown for line in definition(self.print, s, running.get(id(s), {}))]
        summary = summary_of(self.spec, struct)
        traits = {
            "label": lua.label(struct.docs.label, struct.unique_name),
            "max_items": len(struct.members) + 2,
            "size": struct.width // 8 if struct.width is not None and struct.width % 8 == 0 else None,
            "shares_bits": "true" if struct.shares_bits else None,
            "recursive": "true" if struct.recursive else None,
            "is_summary_trimmed": "true" if is_trim(summary) else None,
        }
        given = inputs(self.traits, struct).values()
        paragraphs = [
            [
                *(lua.block("local f = {", definitions, "}") if shown else []),
                *(
                    lua.block("local runs = {", (line for run in runs for line in run.definition()), "}")
                    if runs
                    else []
                ),
                f"{kind} = define_type({lua.record(traits)})",
            ],
            _function(struct, "read", ["stream", "tree", *given], self.read(struct, steps, lazy)),
            *(self.instance(struct, kind, instance) for instance in lazy),
        ]
        if summary:
            paragraphs.append(
                _function(struct, "summary", ["self"], [f"return {template(self.print, summary)}"])
            )
        lines = [line for paragraph in paragraphs for line in ["", *paragraph]]
        title = lua.one_line(struct.docs.label)
        heading = f"{struct.key}: {title}" if title and title != struct.unique_name else struct.key
        return lua.block(f"do -- {heading}", lines[1:])

    def steps(self, struct: m.Struct, schedule: Schedule) -> Iterator[Step]:
        checksums, due = Checksums(self.print, struct), defaultdict(list)
        for name, places in schedule.eager.items():
            if not is_never_there(instance := struct.member(name)):
                sources = struct.fields[places[0] : places[-1] + 1] if places else ()
                due[max(places, default=-1)].append((instance, bytes_behind(sources)))
        last_words = self.shown_last(struct, {i.name for found in schedule.ahead.values() for i in found})
        yield None, ["local origin = stream.pos"] * bool(last_words)
        yield None, self.order(struct.order_switch) if struct.order_switch else []
        yield None, [f"local {', '.join(checksums.locals)}"] * bool(checksums.locals)
        yield from self.derived(struct, due[-1], None)
        last = None
        for place, field in enumerate(struct.fields):
            yield None, [self.in_advance(struct, instance) for instance in schedule.ahead.get(place, ())]
            yield None, checksums.before[field.name]
            size = self.range_size(struct, field)
            mask = size and self.catalogue.of(struct, field)[0].mask
            same_bytes = bool(mask and not mask.step and size == last)
            if not is_never_there(field):
                target = lua.member("self", field.name) if self.is_kept(struct, field) else None
                printer = FieldPrinter(self.catalogue, struct, field, same_bytes)
                body = printer.lines(target, item_of(field))
                yield in_run(self.catalogue, struct, field), self.conditional(field, body)
            yield None, checksums.after[field.name]
            yield from self.derived(struct, due[place], size)
            # An instance makes a range of its own.
            asks = any(isinstance(part, m.Member) for expr in field.expressions() for part in m.walk(expr))
            last = None if due[place] or asks or field.checksum else size
        # The rest of a begun byte is passed over.
        yield (
            None,
            ["stream.spare_at = false"] * (self.traits.has_loose_bits(struct) and not struct.shares_bits),
        )
        yield None, last_words

    def in_advance(self, struct: m.Struct, instance: m.Field) -> str:
        printer = FieldPrinter(self.catalogue, struct, instance)
        value = self.print(instance.value) if instance.value else printer.peek()
        return f"{lua.member('self', instance.name)} = {value}"

    def shown_last(self, struct: m.Struct, names: set[str]) -> list[str]:
        """Value instances that were needed ahead are shown after the sequence, as lazy ones are."""
        lines = []
        for instance in struct.instances:
            if instance.name in names and instance.value:
                offset, size = source_of(self.print.facts, struct, instance.value)
                at = f"origin + {offset}" if offset else "origin"
                field = lua.member("f", self.catalogue.of(struct, instance)[0].key)
                value = lua.member("self", instance.name)
                lines.append(lua.call("put_computed", "stream", "tree", field, at, size, value))
        return lines

    def range_size(self, struct: m.Struct, field: m.Field) -> int | None:
        """The size of the range that reading the field is sure to leave for others to share."""
        shown = self.catalogue.of(struct, field)[0]
        is_number = shown.mask or isinstance(field.layout, m.Integer)
        return size_of(shown) if is_number and not (field.condition or field.repeat) else None

    def derived(self, struct: m.Struct, due: list[tuple[m.Field, int]], last: int | None) -> Iterator[Step]:
        """Each instance comes from as many bytes as is given with it; the last range has `last`."""
        for instance, size in due:
            assert instance.value
            self.print.location = instance.location
            shown = self.catalogue.of(struct, instance)[0]
            arguments = ("stream", "tree", lua.member("f", shown.key))
            if shown.mask:
                line = lua.call("bit_field", *arguments)
            else:
                place = "SAME_BYTES" if size and size == last else size
                line = lua.call("put_derived", *arguments, place, self.print(instance.value))
            last = size if size == last or not instance.condition else None
            line = f"{lua.member('self', instance.name)} = {line}" if self.is_kept(struct, instance) else line
            yield in_run(self.catalogue, struct, instance), self.conditional(instance, [line])

    def read(self, struct: m.Struct, steps: list[Neighbours | list[str]], lazy: list[m.Field]) -> list[str]:
        lines = [
            line
            for step in steps
            for line in (self.run(struct, step) if isinstance(step, Neighbours) else step)
        ]
        start = self.start(struct, lazy, "self" in lua.names_used("\n".join(lines)))
        return [*start, *lines, "return self"] if start else lines

    def run(self, struct: m.Struct, run: Neighbours) -> list[str]:
        call = lua.call("read_run", "stream", "tree", f"runs.{run.name}")
        kept = run.assignments(lambda member: self.is_kept(struct, member))
        return lua.block("do", [f"local data, at = {call}", *kept]) if kept else [call]

    def start(self, struct: m.Struct, lazy: list[m.Field], needed: bool) -> list[str]:
        """Makes the value, if it has anything to hold. Naming its fields here saves growing the table."""
        entries = {
            **inputs(self.traits, struct),
            "_root": "root_value" if "_root" in struct.links else None,
            "_io": "stream" if lazy or "_io" in struct.links else None,
            "_place": "place_of(tree)" if any(instance.layout for instance in lazy) else None,
        }
        entries |= {
            field.name: "nil" for field in struct.fields + struct.instances if self.is_kept(struct, field)
        }
        entries["_summary"] = "nil" if struct.summary and any(entries.values()) else None
        is_root = struct.is_top and bool(self.traits.needs_root)
        if not (lua.record(entries) or needed or is_root or struct is self.spec.root):
            return []
        kind = lua.member("types", struct.unique_name)
        lines = lua.around_record("local self = setmetatable(", entries, f", {kind})")
        lines += ["top_value = top_value or self"] * (struct is self.spec.root)
        lines += ["root_value = root_value or self"] * is_root
        lines += ["self._place.root = root_value"] * (is_root and bool(entries["_place"]))
        return lines + ["self._root = root_value"] * (is_root and "_root" in struct.links)

    def conditional(self, field: m.Field, body: list[str]) -> list[str]:
        if not field.condition:
            return body
        body = [line[4:] for line in body[1:-1]] if body[0] == "do" else body
        return lua.block(f"if {self.print.present(field.condition).text} then", body)

    def order(self, switch: m.OrderSwitch) -> list[str]:
        lines: list[str] = []
        fallback = "no_byte_order(tree)"
        for match, order in switch.cases:
            choice = f"self._little = {lua.boolean(order == 'le')}"
            if match is None:
                fallback = choice
            else:
                test = f"{self.print(switch.on, Binds.JOIN)} == {self.print(match, Binds.JOIN)}"
                lines += [f"{'elseif' if lines else 'if'} {test} then", f"    {choice}"]
        return [*lines, "else", f"    {fallback}", "end"] if lines else [fallback]

    def instance(self, struct: m.Struct, kind: str, field: m.Field) -> list[str]:
        printer = FieldPrinter(self.catalogue, struct, field)
        if field.value:
            body = [f"return {self.print(field.value)}"]
            shown = [lua.member("f", s.key) for s in self.catalogue.of(struct, field)] or ["nil"]
            offset, size = source_of(self.print.facts, struct, field.value)
            opening = f'value_instance({kind}, "{field.name}", {shown[0]}, {offset}, {size}, '
        else:
            stream = self.print(field.stream) if field.stream else "self._io"
            if field.position:
                stream = lua.call("seek", stream, self.print(field.position), self.recurring(field))
            body = printer.lines("result")
            if field.repeat and self.is_kept(struct, field):
                # An item may look at those before it.
                body.insert(1, f"{lua.member('self', field.name)} = result")
            if len(body) == 1:
                body = [f"return ({body[0].removeprefix('result = ')})"]
            elif body[0].startswith("result = "):
                body = [f"local {body[0]}", *body[1:], "return result"]
            else:
                body = ["local result", *body, "return result"]
            body, opening = (
                [f"local stream = {stream}", *body],
                f'positional_instance({kind}, "{field.name}", ',
            )
        body = self.conditional(field, body)
        return lua.block(f"{opening}function({lua.parameters(['self', 'tree'], body)})", body, "end)")

    def recurring(self, field: m.Field) -> str | None:
        """For an instance that may point back: what tells one reading of the same bytes from another."""
        nested = list(nested_in(field.layout))
        if not any(self.spec.types[each.key].recursive for each in nested):
            return None
        given = [each for use in nested for each in use.arguments if not _uses_index(each)]
        # The arguments of a case that is not chosen may have no value.
        is_sure = not (field.repeat or switch_of(field))
        values = [
            self.print(each) if is_sure else f"attempt(function() return {self.print(each)} end)"
            for each in given
        ]
        return lua.table([f"n = {len(values)}", *values]) if values else "NO_ARGUMENTS"


def _function(struct: m.Struct, name: str, parameters: list[str], body: list[str]) -> list[str]:
    target, listed = lua.member("types", struct.unique_name), lua.parameters(parameters, body)
    opening = (
        f"{target}.{name} = function({listed})" if "[" in target else f"function {target}.{name}({listed})"
    )
    return lua.block(opening, body) if body else [f"{opening} end"]


def _uses_index(expr: m.Expr) -> bool:
    return any(isinstance(part, m.Index) for part in m.walk(expr))
