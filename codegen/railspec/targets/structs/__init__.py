"""Construct as its users write it, from stock parts: one module for each spec, which needs nothing else."""

from railspec.targets.structs.module import render

__all__ = ["render"]
