"""Raising an exception in the main thread after a time, whatever Python code it is running."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_SNOOZE_SECONDS = 0.02


@contextmanager
def alarm(seconds: float, exception: type[Exception]) -> Iterator[None]:
    """Does nothing in another thread, or if the program has its own use for the signal."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGALRM) != signal.SIG_DFL
        or any(signal.getitimer(signal.ITIMER_REAL))
    ):
        yield
        return
    imports = _imports_under_way()

    def ring(_: int, frame: FrameType | None) -> None:
        if _imports_under_way() > imports:  # A module that is half loaded stays broken.
            signal.setitimer(signal.ITIMER_REAL, _SNOOZE_SECONDS)
            return
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        raise exception

    signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)


def _imports_under_way() -> int:
    count, frame = 0, sys._getframe().f_back
    while frame is not None:
        count += frame.f_code.co_name == "_find_and_load"
        frame = frame.f_back
    return count
