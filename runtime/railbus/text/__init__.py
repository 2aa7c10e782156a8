"""Logs and tables as text: their lines, times and columns."""
