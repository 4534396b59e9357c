"""The best solution by a cost that search cannot be given."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from .._basics import Deadline, LimitReached, OutOfTime


class Best(NamedTuple):
    solution: dict[Hashable, Any] | None
    improvements: int
    is_complete: bool
    was_interrupted: bool
    seconds: float


def warn_of_listing(reason: str) -> None:
    warnings.warn(f"{reason}, so every solution is listed to find the best", RuntimeWarning, 2)


def best_of_all(
    solutions: Iterator[dict[Hashable, Any]],
    cost_of: Callable[[dict[Hashable, Any]], Any],
    deadline: Deadline,
) -> Best:
    """The first that costs least. Once there is one, Ctrl-C only ends the listing."""
    best, least, improvements, started = None, None, 0, time.perf_counter()
    is_complete = was_interrupted = False
    try:
        for solution in solutions:
            cost = cost_of(solution)
            if least is None or cost < least:
                best, least, improvements = solution, cost, improvements + 1
            deadline.check()
        is_complete = True
    except (LimitReached, OutOfTime):
        pass
    except KeyboardInterrupt:
        if best is None:
            raise
        was_interrupted = True
    return Best(best, improvements, is_complete, was_interrupted, time.perf_counter() - started)
