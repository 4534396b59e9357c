"""When binary predicates are tabulated.

A table may cost far more calls than solving without it. So search first asks as it goes, and
remembers. Once the answers that it has reused would have paid for tables, it starts afresh with
those. All of this is counted and not timed, so that every run is the same.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._compile.predicates import BoundPredicate
from .._filter.relaxations.tabulated import MOST_CALLS_TO_TABULATE

# A search that has found this many goes on as it is, since a new one would have to pass them over.
MOST_SOLUTIONS_BEFORE_TABLES = 5000
_CALLS_FOR_A_LEVEL = 100_000  # A level that was asked for holds only on tables.
_REUSES_FOR_A_CALL = 4
_CALLS_TO_START_AFRESH, _CALLS_FOR_EACH_CONSTRAINT = 1000, 50


class StartAfresh(Exception):
    """It is time to start afresh."""


class CallBudget:
    """`calls` may be spent on tables that have not been made yet."""

    def __init__(self, wants_tables: bool, is_parallel: bool, constraints: int) -> None:
        self.calls: float = _CALLS_FOR_A_LEVEL if wants_tables else 0
        if is_parallel:
            self.calls = math.inf
        self._overhead = _CALLS_TO_START_AFRESH + _CALLS_FOR_EACH_CONSTRAINT * constraints
        self._reused = 0
        self._price: float | None = None

    def note(self, asked: Sequence[BoundPredicate], reused: int) -> None:
        self._reused += reused
        earned = self._reused / _REUSES_FOR_A_CALL
        if earned < self._overhead:
            return
        if self._price is None:
            self._price = _price(asked)
        if earned >= self._price:
            self.calls, self._reused, self._price = earned, 0, None
            self._overhead *= 4  # A table that is over the memory limit is never made.
            raise StartAfresh


def _price(asked: Sequence[BoundPredicate]) -> float:
    """Of at least half the tables that are missing, the smallest first."""
    pairs = {(id(own.function), *own.domains): own.domains for own in asked if len(own.scope) == 2}
    sizes = sorted(xs.size * ys.size for xs, ys in pairs.values())
    sizes = [cells for cells in sizes if cells <= MOST_CALLS_TO_TABULATE]
    return sum(cells for cells in sizes if cells <= 4 * sizes[len(sizes) // 2]) or math.inf
