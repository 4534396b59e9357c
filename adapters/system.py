"""Where files and pipes behave differently on Windows."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
import time
from typing import Any

_TRIES_TO_REPLACE, _SECONDS_BETWEEN_TRIES = 10, 0.05
IS_WINDOWS = sys.platform == "win32"


class ReaderHasGone(OSError):
    """Whoever reads standard output, such as `head`, has seen enough."""


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            # On Windows that is also Python's name for any error that it does not know.
            if isinstance(error, BrokenPipeError) or (IS_WINDOWS and error.errno == errno.EINVAL):
                raise ReaderHasGone from None
            raise


def telling_of_its_reader(stream: io.TextIOWrapper) -> io.TextIOWrapper:
    """A pipe then raises ReaderHasGone, so that no other failure is taken for that."""
    mode = os.fstat(stream.fileno()).st_mode
    if not (stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)):
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, line_buffering=stream.write_through)


def replace_file(draft: str, path: str) -> None:
    """Windows refuses while either is open, as it often is for a moment in a virus scanner."""
    for _ in range(_TRIES_TO_REPLACE if IS_WINDOWS else 0):
        try:
            return os.replace(draft, path)
        except PermissionError:
            time.sleep(_SECONDS_BETWEEN_TRIES)
    try:
        os.replace(draft, path)
    except PermissionError:
        if IS_WINDOWS:
            raise PermissionError(errno.EACCES, "another program may have it open") from None
        raise
