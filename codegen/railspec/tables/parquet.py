"""A folder with a Parquet file for each table, written as its pieces come."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from railbus.capture import atomic_output

_MAX_HELD = 1 << 24
"""Pieces wait for others up to so many bytes in all, since a small row group is slow to read."""


@dataclass
class _File:
    output: BinaryIO
    writer: Any
    held: list[Any] = field(default_factory=list)


class Folder:
    """The files appear when `stack` ends well. `check` may refuse a path before it is written."""

    def __init__(self, path: Path, stack: ExitStack, check: Callable[[str], None]) -> None:
        self._path, self._stack, self._check = path, stack, check
        self._paths: dict[tuple[bytes, bytes], Path] = {}
        self._files: dict[Path, _File] = {}
        self._size = 0
        self.rows: dict[Path, int] = {}

    def add(self, table: Any) -> None:
        path = self._path_of(table)
        if path not in self._files:
            self._check(str(path))
            file = self._stack.enter_context(atomic_output(path))
            self._files[path] = _File(file, self._stack.enter_context(pq.ParquetWriter(file, table.schema)))
        self._files[path].held.append(table)
        self.rows[path] = self.rows.get(path, 0) + len(table)
        self._size += table.get_total_buffer_size()
        if self._size > _MAX_HELD:
            self._flush()

    def finish(self, empty_tables: Iterable[Any]) -> None:
        """A file that an earlier run left for a type without rows would pass for a part of this one."""
        for table in empty_tables:
            path = self._path_of(table)
            if path not in self._files and (path.exists() or b"protocol" not in table.schema.metadata):
                self.add(table)
        self._flush()
        # No file is to take its place before the last has been written.
        for file in self._files.values():
            file.writer.close()
            file.output.flush()

    def _path_of(self, table: Any) -> Path:
        protocol, name = key = table.schema.metadata.get(b"protocol", b""), table.schema.metadata[b"type"]
        if key not in self._paths:
            path = self._path / f"{name.decode()}.parquet"
            is_taken = path in self._paths.values()
            self._paths[key] = path.with_name(f"{protocol.decode()}.{path.name}") if is_taken else path
        return self._paths[key]

    def _flush(self) -> None:
        for file in self._files.values():
            if file.held:
                file.writer.write_table(pa.concat_tables(file.held).unify_dictionaries())
                file.held.clear()
        self._size = 0
