"""TRABB, the Train Audio Backup Bus."""

SPECS = ("trabb", "trabb_signal")
