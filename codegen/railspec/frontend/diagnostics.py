"""Collecting the faults of a run, and showing each with its line."""

from collections.abc import Iterator
from contextlib import contextmanager

from railbus.notation import printable
from railbus.notation import suggestion as suggestion
from railspec.model import Location, SpecError


class AlreadyReported(Exception):
    """Gives up on something that depends on a reported fault, without a second message."""


class Diagnostics:
    def __init__(self) -> None:
        self._errors: dict[str, SpecError] = {}
        self._warnings: dict[str, SpecError] = {}
        self.sources: dict[str, str] = {}
        self.count = 0
        """How often a fault was met. One in a file that two specs import counts twice and shows once."""

    @property
    def errors(self) -> list[SpecError]:
        files = list(self.sources)

        def place(error: SpecError) -> tuple[int, int, int]:
            at = error.location
            return files.index(at.file) if at.file in files else -1, at.line, at.column

        return sorted(self._errors.values(), key=place)

    def add(self, error: SpecError) -> None:
        self.count += 1
        self._errors.setdefault(str(error), error)

    def warn(self, warning: SpecError) -> None:
        """For what Kaitai accepts, but what will fail on a message that reaches it."""
        self._warnings.setdefault(str(warning), warning)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Records a fault of the block and goes on after it, so that one run finds them all."""
        try:
            yield
        except SpecError as error:
            self.add(error)
        except AlreadyReported:
            pass

    def render(self) -> str:
        lines = []
        reports = [("warning", each) for each in self._warnings.values()]
        for kind, error in reports + [("error", each) for each in self.errors]:
            lines += [
                printable(f"{error.location}: {kind}: {error.message}"),
                *self._underlined(error.location),
            ]
            if error.hint:
                lines.append(f"  help: {printable(error.hint)}")
            if error.note:
                place, text = error.note
                lines += [f"{place}: note: {text}", *self._underlined(place)]
        return "\n".join(lines)

    def _underlined(self, at: Location) -> list[str]:
        lines = self.sources.get(at.file, "").split("\n")
        if at.line > len(lines) or not lines[at.line - 1].strip():
            return []
        start = max(0, at.column - 100)
        line = lines[at.line - 1].replace("\t", " ").removesuffix("\r")
        text, indent = printable(line[start : start + 160]), len(printable(line[start : at.column - 1]))
        carets = "^" * max(1, min(at.length, len(text) - indent))
        return [f"{at.line:5} | {text}", f"      | {' ' * indent}{carets}"]
