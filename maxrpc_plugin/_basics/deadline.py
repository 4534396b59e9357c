"""Time limits, and being told how work is getting on."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

# Told what is going on, and how much of it is done if that is known.
Progress = Callable[[str, float | None], None]


class OutOfTime(Exception):
    """Unwinds to whoever set the deadline; users never see it."""


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._end = math.inf if seconds is None else time.perf_counter() + seconds

    def left(self) -> float:
        return max(0.0, self._end - time.perf_counter())

    def check(self) -> None:
        if time.perf_counter() >= self._end:
            raise OutOfTime
