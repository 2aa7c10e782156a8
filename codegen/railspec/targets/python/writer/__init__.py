"""The `_write` method of a class, those of its positional instances, and its selectors."""

from railspec.targets.python.writer.cells import CellWriter
from railspec.targets.python.writer.fills import FillWriter
from railspec.targets.python.writer.frames import FrameWriter


class Writer(CellWriter, FillWriter, FrameWriter):
    """Has a method for each kind of step."""
