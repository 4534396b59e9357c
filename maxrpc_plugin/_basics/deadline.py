"""Time limits, and being told how work is getting on."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

# Told what is going on, and how much of it is done if that is known.
Progress = Callable[[str, float | None], None]
_PATIENCE, _LONGEST_ALARM = 0.15, 1e8  # Seconds.


class OutOfTime(Exception):
    """Unwinds to whoever set the deadline; users never see it."""


class Deadline:
    """`interrupts` is for the command and the flags, which may use the process's signals."""

    was_interrupted = False

    def __init__(self, seconds: float | None, interrupts: bool = False) -> None:
        self._end = math.inf if seconds is None else time.perf_counter() + seconds
        self._interrupts = interrupts

    def left(self) -> float:
        return max(0.0, self._end - time.perf_counter())

    def check(self) -> None:
        if time.perf_counter() >= self._end:
            raise OutOfTime

    def extend(self, seconds: float) -> None:
        self._end += seconds

    def moved(self, seconds: float) -> Deadline:
        return Deadline(self._end + seconds - time.perf_counter(), self._interrupts)

    def halved(self) -> Deadline:
        """For the first of two steps."""
        return self.within(self.left() / 2)

    def within(self, seconds: float) -> Deadline:
        """This one, unless so many seconds from now is sooner."""
        return Deadline(min(self.left(), seconds), self._interrupts)

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """OutOfTime ends the block. If it `interrupts`, so does Ctrl-C, and then the time is up."""
        try:
            yield
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            if not self._interrupts:
                raise
            self._end, self.was_interrupted = time.perf_counter(), True

    def afresh(self, seconds: float) -> Deadline:
        return Deadline(seconds, self._interrupts)

    def watched(self) -> AbstractContextManager[None]:
        """For work that may be dropped at any point: OutOfTime is raised where it fails to `check`.

        Any loop can be made long by some input, and a check in each would slow the usual ones.
        """
        if not self._interrupts or self.left() > _LONGEST_ALARM:
            return nullcontext()
        from .alarm import alarm

        return alarm(self.left() + _PATIENCE, OutOfTime)
