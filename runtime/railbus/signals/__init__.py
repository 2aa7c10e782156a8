"""Levels over time, as logic analysers and sound cards record them, and the UART on top."""
