"""What commands write to people: safe text, notes and a progress bar."""

import io
import os
import sys
from typing import Any

from railbus.notation import printable

_QUICK_INPUT = 1 << 18
"""Less than this many bytes are read before a bar could be seen."""


def note(text: str, label: str = "note") -> None:
    sys.stdout.flush()
    print(f"{label}: {printable(text)}", file=sys.stderr)


def counted(number: int, noun: str, plural: str = "s") -> str:
    return f"{number} {noun}{plural * (number != 1)}"


def prepare_output() -> None:
    """Escapes what the code page lacks. Buffers even under PYTHONUNBUFFERED: we flush before we wait."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace", write_through=False, line_buffering=sys.stdout.isatty()
        )


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"


class ProgressBar:
    """Counts bytes on standard error. `total` is None for a pipe."""

    def __init__(self, name: str, total: int | None) -> None:
        self._name, self._total = name, total
        self._done = 0
        self._bar: Any = None

    def advance(self, size: int) -> None:
        self._done += size
        if self._done >= _QUICK_INPUT:
            self._bar = self._bar or self._start()
            self._bar.update(self._bar.task_ids[0], completed=self._done, refresh=True)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()

    def _start(self) -> Any:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.DownloadColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True, soft_wrap=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(printable(self._name), total=self._total)
        bar.start()
        return bar
