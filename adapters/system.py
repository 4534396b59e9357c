"""Where files and pipes behave differently on Windows."""

from __future__ import annotations

import errno
import os
import sys
import time

_TRIES_TO_REPLACE, _SECONDS_BETWEEN_TRIES = 10, 0.05
IS_WINDOWS = sys.platform == "win32"


def is_a_broken_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and error.errno == errno.EINVAL)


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
