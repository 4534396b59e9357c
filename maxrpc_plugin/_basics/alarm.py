"""Raising an exception in the main thread after a time, whatever Python code it is running."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from .raising import imports_under_way, raise_when_safe

if sys.platform == "win32":
    # Windows has no alarm signal. So a thread makes Python believe that another has come.
    _SIGNAL = signal.SIGABRT

    def _has_a_timer() -> bool:
        return False

    def _start_a_timer(seconds: float) -> Callable[[], object]:
        from _thread import interrupt_main

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), interrupt_main, [_SIGNAL])
        timer.daemon = True
        try:
            timer.start()
        except RuntimeError:  # Some versions of Python start no thread at exit.
            return timer.cancel

        def cancel() -> None:
            timer.cancel()
            timer.join()

        return cancel

else:
    _SIGNAL = signal.SIGALRM

    def _has_a_timer() -> bool:
        return any(signal.getitimer(signal.ITIMER_REAL))

    def _start_a_timer(seconds: float) -> Callable[[], object]:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        return lambda: signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def alarm(seconds: float, exception: type[Exception]) -> Iterator[None]:
    """Does nothing in another thread, or if the program has its own use for the signal."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(_SIGNAL) != signal.SIG_DFL
        or _has_a_timer()
    ):
        yield
        return
    imports, is_set = imports_under_way(sys._getframe()), True

    def ring(_: int, frame: FrameType | None) -> None:
        signal.signal(_SIGNAL, signal.SIG_DFL)
        if is_set:
            raise_when_safe(exception, frame, imports)

    signal.signal(_SIGNAL, ring)
    cancel = _start_a_timer(seconds)
    try:
        yield
    finally:
        is_set = False
        cancel()
        signal.signal(_SIGNAL, signal.SIG_DFL)
