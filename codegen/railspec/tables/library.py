"""`protocol.table`."""

import os
import warnings
from difflib import get_close_matches
from typing import Any

import pyarrow as pa

from railbus.analysis.selection import Selection
from railbus.analysis.skimming import Skimmer
from railbus.analysis.times import Moment, Window
from railbus.capture.chunks import file_chunks
from railbus.catalogue import Catalogue
from railbus.inputs import Options, stream_records
from railbus.protocol import Protocol
from railspec import model as m
from railspec.origins import spec_of
from railspec.tables.layout import FAULTS
from railspec.tables.tabulating import Tabulator


def read_table(
    protocol: Protocol,
    path: str | os.PathLike[str],
    type: str | None,
    form: str | None,
    where: str | None,
    window: tuple[str | float | None, str | float | None],
    numeric: bool,
    scaled: bool,
) -> Any:
    key, protocols = _key_of(spec_of(protocol), type), Catalogue(protocol, protocol.parameters)
    since, until = (None if each is None else Moment.of(str(each)) for each in window)
    test = None
    if where is not None:
        from railspec.questions.filters import Filter

        test = Filter([where], protocols, _warn)
    selection = Selection(Window(since, until) if since or until else None, test)
    tabulator, skimmer = Tabulator(protocols, selection, key, numeric, scaled), Skimmer()
    with open(path, "rb") as file:
        records = stream_records(file_chunks(file), protocol, Options(form=form, skim=skimmer))
        found = tabulator.parts(skimmer.merged(records))
        parts = [
            each for each in found if (each.schema.metadata[b"type"] == FAULTS.encode()) == (key == FAULTS)
        ]
    for remark in selection.remarks():
        _warn(remark)
    if tabulator.faulty and key != FAULTS:
        _warn(f"{path}: {tabulator.summary}, and only in the table {FAULTS!r}")
    table = pa.concat_tables(parts or [next(tabulator.empty_tables())]).unify_dictionaries()
    counts = {"messages": str(tabulator.selected), "faults": str(tabulator.faulty)}
    return table.replace_schema_metadata({**table.schema.metadata, **counts})


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=4)


def _key_of(spec: m.Spec, name: str | None) -> str:
    """By its id, by the name that `decode` gives it, or by its path."""
    if name is None or name == FAULTS or name in spec.types:
        return name or spec.id
    names = {struct.unique_name: key for key, struct in spec.types.items()}
    keys = [names[name]] if name in names else [key for key in spec.types if key.endswith(f"::{name}")]
    if len(keys) == 1:
        return keys[0]
    near = [spec.types[key].unique_name for key in keys] or get_close_matches(str(name), [*names, FAULTS], 1)
    hint = f"did you mean {' or '.join(near)}?" if near else f"it has {', '.join(names)}"
    raise ValueError(f"{spec.id} has {'more than one' if keys else 'no'} type {name!r}; {hint}")
