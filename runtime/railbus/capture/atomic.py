"""Writing a file so that a failure leaves the earlier one whole, and says where it happened."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO


class _Scratch(io.FileIO):
    """A file that is thrown away after a failure. So it fails once, under a name that the user knows."""

    place = ""
    _has_failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._has_failed else super().write(data)
        except OSError as error:
            self._has_failed = True
            raise OSError(error.errno, error.strerror, self.place) from None


def refuse_read_only(path: str | os.PathLike[str]) -> None:
    """Renaming over a file needs no right to write it, and the superuser has every right."""
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222):
        raise PermissionError(errno.EACCES, "the file is read-only", os.fspath(path))


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """The file appears when the block ends well. A pipe or a device is written directly."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:
            yield device
        return
    refuse_read_only(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        raw = _Scratch(draft, "x")
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        raw.place = os.fspath(path)
        with io.BufferedWriter(raw) as file:
            yield file
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def temporary_file() -> BinaryIO:
    """For writing and then reading. It is gone once it is closed."""
    import tempfile

    with tempfile.TemporaryFile(buffering=0) as file:
        raw = _Scratch(os.dup(file.fileno()), "r+")
    raw.place = f"the temporary folder {tempfile.gettempdir()} (TMPDIR chooses another)"
    return io.BufferedRandom(raw)
