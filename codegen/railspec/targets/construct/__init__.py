"""The Construct target. `Type.codec` does its work by the module that `python/` prints."""

from railspec.targets.python.module import render

__all__ = ["render"]
