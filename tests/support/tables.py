"""Holds the tables of an input against what `decode` gives for it, by columns and by the reader alone."""

import json
import math
import os
import re
from decimal import Decimal
from unittest.mock import patch

import pyarrow as pa

from railbus.analysis.selection import Selection
from railbus.analysis.skimming import Skimmer
from railbus.catalogue import Catalogue
from railbus.decoding.messages import decoded
from railbus.inputs import Options, stream_records
from railspec.origins import spec_of
from railspec.plan.facts import nested_in
from railspec.tables import tabulating
from railspec.tables.layout import Layout

DETAILS = "source", "destination", "interface", "direction"
UNFIT = "does not fit a column"


def seeds(count):
    return range(*map(int, os.environ.get("TABLE_SEEDS", f"0:{count}").split(":")))


def tabulated(protocol, items, **options):
    """The rows of each table by its name, and the tabulator."""
    tabulator = tabulating.Tabulator(Catalogue(protocol, protocol.parameters), Selection(), **options)
    parts = {}
    for part in tabulator.parts(items):
        part.validate(full=True)
        parts.setdefault(part.schema.metadata[b"type"].decode(), []).append(part)
    return {name: plain(pa.concat_tables(each).to_pylist()) for name, each in parts.items()}, tabulator


def plain(item):
    """As JSON has it."""
    if isinstance(item, dict):
        return {name: plain(each) for name, each in item.items()}
    if isinstance(item, list):
        return list(map(plain, item))
    if isinstance(item, float) and not math.isfinite(item):
        return str(item)
    return item.hex() if isinstance(item, bytes) else int(item) if isinstance(item, Decimal) else item


def check_records(protocol, records, **options):
    """Gives the number of sound messages, and of those that were read by columns."""
    tables, tabulator = tabulated(protocol, records, **options)
    with patch.object(tabulating, "MAX_SIZE", -1):
        by_reader, other = tabulated(protocol, records, **options)
    assert other.by_reader == len(records)
    compare(protocol, records, by_reader, **options)
    # Unlike `==`, this tells 0.0 from -0.0 and True from 1.
    for name in tables | by_reader:
        for ours, theirs in zip(tables.get(name, []), by_reader.get(name, []), strict=True):
            assert repr(ours) == repr(theirs), records[ours["_frame" if "_frame" in ours else "frame"] - 1]
    return len(records) - tabulator.faulty, len(records) - tabulator.by_reader


def check_input(protocol, data):
    """Gives the number of records that the reader of captures has read itself."""
    chunks = [data[start : start + 5000] for start in range(0, len(data), 5000)]
    skimmer = Skimmer()
    items = list(skimmer.merged(stream_records(chunks, protocol, Options(skim=skimmer))))
    compare(protocol, list(stream_records(chunks, protocol, Options())), tabulated(protocol, items)[0])
    return sum(len(getattr(each, "records", [each])) for each in items)


def compare(protocol, records, tables, **options):
    spec, protocols = spec_of(protocol), Catalogue(protocol, protocol.parameters)
    layout, rows = Layout(spec), {name: iter(each) for name, each in tables.items()}
    unfit = {
        row["frame"]: row["problems"] for row in tables.get("_faults", ()) if UNFIT in row["problems"][0]
    }
    for frame, record in enumerate(records, 1):
        message = decoded(record, protocols.find(record.dissector), **options)
        if frame in unfit and re.search(
            r"\d{19}", json.dumps(decoded(record, protocol, numeric=True).fields)
        ):
            message.problems += unfit[frame]
        about = {"time": record.time, "frame": frame} | {
            name: getattr(record, name) or None for name in DETAILS
        }
        if message.problems:
            more = {"place": record.place, "protocol": message.protocol, "fault": record.fault}
            assert next(rows["_faults"]) == about | more | {
                "problems": message.problems,
                "data": record.data.hex(),
            }
            continue
        for key, place, chain in _values(spec, spec.root, message.fields, None, {}):
            table = layout.table(key)
            row = next(rows[table.name])
            assert all(row[name] == (about | {"field": place})[each] for each, name in table.about.items()), (
                row
            )
            _compare_fields(spec.types[key], chain[key], row, layout)
            for name, sources in table.columns.items():
                container = next((each for each in sources if each in chain), None)
                if container is None:
                    assert row[name] is None
                elif container != key and row[name] is not None:
                    column = sources[container]
                    assert _agrees(row[name], chain[container][column.field.name], column, layout), (
                        name,
                        record,
                    )
    assert not any(next(each, None) for each in rows.values())


def _values(spec, struct, fields, place, chain):
    chain = chain | {struct.key: fields}
    yield struct.key, place, chain
    for field in struct.members:
        held, types = fields.get(field.name), [spec.types[each.key] for each in nested_in(field.layout)]
        for item in held if isinstance(held, list) else [held]:
            if types and isinstance(item, dict):
                inner = next(
                    each for each in types if item.get("_type", each.unique_name) == each.unique_name
                )
                yield from _values(spec, inner, item, f"{struct.unique_name}.{field.name}", chain)


def _compare_fields(struct, fields, row, layout):
    for name, shown in fields.items():
        if name.startswith("_"):
            continue
        columns = [each for each in layout.columns(struct.key) if each.field.name == name]
        assert shown in (None, []) or name in row, name
        if shown is None or not columns:
            assert all(row[each.name] is None for each in columns), name
        elif columns[0].is_list:
            for index, item in enumerate(shown):
                _compare_item(item, [(row[each.name][index], each) for each in columns], layout)
            assert all(len(row[each.name]) == len(shown) for each in columns)
        else:
            _compare_item(shown, [(row[each.name], each) for each in columns], layout)


def _compare_item(shown, cells, layout):
    filled = [(item, column) for item, column in cells if item is not None]
    assert len(filled) == (shown is not None), (shown, cells)
    assert all(_agrees(item, shown, column, layout) for item, column in filled), (shown, filled)


def _agrees(item, shown, column, layout):
    if column.kind == "json" and isinstance(item, str):
        return json.loads(item) == shown
    if isinstance(item, list):
        pairs = zip(item, shown, strict=True)
        return all(ours is None or _agrees(ours, theirs, column, layout) for ours, theirs in pairs)
    if column.kind == "type":
        struct = layout.spec.types[next(nested_in(column.field.layout)).key]
        if not column.members:
            return item == shown.get("_type", struct.unique_name)
        _compare_fields(struct, shown, item, layout)
        return True
    if isinstance(item, float):
        return item == float(shown)
    if isinstance(item, str) and isinstance(shown, int):
        # `decode` shows a parameter as it was given, even if its number has a name.
        ids = {each.value: each.name for each in layout.spec.enums[column.enum].members}
        return item == ids.get(shown, str(shown))
    return item == shown
