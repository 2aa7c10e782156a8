"""The `_read` method of a class, and those of its positional instances."""

from railspec.targets.python.reader.cells import CellReader
from railspec.targets.python.reader.frames import FrameReader
from railspec.targets.python.reader.lists import ListReader


class Reader(CellReader, ListReader, FrameReader):
    """Has a method for each kind of step."""
