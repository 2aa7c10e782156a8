"""Pipes whose other end pauses or leaves, on every system."""

import errno
import io
import os
import select
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, BinaryIO, ClassVar, TextIO

_PAUSE = 0.3
"""A pipe that is silent for this many seconds is live."""


def is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


class ForgivingPipe(io.FileIO):
    """Drops what nobody reads any more."""

    is_unread = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.is_unread else super().write(data)
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            self.is_unread = True
            return len(data)


class Output:
    """A command outlives the reader of its output, as with `| head`, so that its status stays true."""

    pipe: ClassVar[ForgivingPipe | None] = None
    has_file: ClassVar[bool] = False
    """Whether a file is being written too, which is reason enough to go on."""

    @classmethod
    def is_unwanted(cls) -> bool:
        return cls.pipe is not None and cls.pipe.is_unread and not cls.has_file

    @classmethod
    @contextmanager
    def forgiving(cls) -> Iterator[None]:
        with ExitStack() as stack:
            cls.pipe, cls.has_file = None, False
            if _is_own_pipe(sys.stdout, sys.__stdout__):
                cls.pipe = ForgivingPipe(sys.stdout.fileno(), "w", closefd=False)
                stack.enter_context(redirect_stdout(stack.enter_context(_text(cls.pipe, sys.stdout))))
            if _is_own_pipe(sys.stderr, sys.__stderr__):
                errors = ForgivingPipe(sys.stderr.fileno(), "w", closefd=False)
                stack.enter_context(redirect_stderr(stack.enter_context(_text(errors, sys.stderr))))
            yield


def _is_own_pipe(stream: TextIO | None, original: object) -> bool:
    if stream is None or stream is not original:
        return False
    mode = os.fstat(stream.fileno()).st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)


def _text(pipe: ForgivingPipe, like: TextIO) -> TextIO:
    like.flush()
    by_line = bool(like.line_buffering or getattr(like, "write_through", False))
    return io.TextIOWrapper(io.BufferedWriter(pipe), like.encoding, like.errors, line_buffering=by_line)


def pauses(file: BinaryIO) -> bool:
    """Whether no more comes for a while, although the input has not ended."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        # There `select` takes only sockets. Peeking fails at the pipe's end, and on what is no pipe.
        with suppress(OSError):
            handle = msvcrt.get_osfhandle(file.fileno())
            for _ in range(round(_PAUSE / 0.01)):
                if _winapi.PeekNamedPipe(handle)[0]:
                    return False
                time.sleep(0.01)
            return True
        return file.isatty()
    with suppress(OSError):
        return not select.select([file], [], [], _PAUSE)[0]
    return False
