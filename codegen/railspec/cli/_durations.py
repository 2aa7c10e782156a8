"""Spans of time on the command line, written as in a scenario."""

import argparse

from railbus.notation import seconds


def duration(text: str) -> float:
    if (span := 0.0 if text == "0" else seconds(text)) is None:
        raise argparse.ArgumentTypeError(f"expected a duration with its unit, such as 20ms, not {text!r}")
    return span


def positive_duration(text: str) -> float:
    if not (span := duration(text)):
        raise argparse.ArgumentTypeError("expected a duration above 0")
    return span
