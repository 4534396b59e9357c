"""A kernel that counts, samples and tabulates by components."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from .._basics import Deadline, OutOfTime
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .._compile.subproblem import Restriction
from .._engines.predicate_cache import PredicateCache
from .sequential import NO_LIMIT
from .statistics import Counts, counts_since

# An order is narrow if it should take under 2⁴⁴ nodes, and 2⁶ times fewer than all assignments.
_MOST_BITS_IF_NARROW, _BITS_SAVED_IF_NARROW = 44, 6


class OutOfMemory(Exception):
    """The branch is over the memory limit."""


class Components:
    """Each step may raise OutOfTime or OutOfMemory, after which it `is_broken`."""

    def __init__(self, compiled: CompiledModel, cache: PredicateCache, deadline: Deadline) -> None:
        self._kernel = compiled.start_kernel(cache, deadline, sharers=2)
        self._counter, self._deadline = self._kernel.counter(), deadline
        self._work_before, self._nodes_before, self._counts_before = 0, 0, dict[str, Any]()
        self._is_new = True

    def pose(
        self, within: Mapping[int, Restriction], shown: Sequence[int], deadline: Deadline
    ) -> None:
        """Solutions count as one if they agree on the `shown` variables. The cache is kept."""
        if not self._is_new:
            self._work_before, self._nodes_before = self._counter.work(), self._kernel.nodes()
            self._counts_before = self._kernel.statistics()
        self._deadline, self._is_new = deadline, False
        self._has_ended(self._counter.pose(dict(within), shown, deadline.left()))

    def resume(self, deadline: Deadline) -> None:
        """For a later question on what has been posed."""
        self._deadline, self._nodes_before = deadline, self._kernel.nodes()

    @property
    def is_broken(self) -> bool:
        return self._counter.is_broken()

    @property
    def most_nodes(self) -> float:
        """If its order is narrow, as many as that should take at worst. Otherwise infinite."""
        nodes, assignments = self._counter.estimates()
        is_narrow = nodes < min(_MOST_BITS_IF_NARROW, assignments - _BITS_SAVED_IF_NARROW)
        return 2**nodes if is_narrow else math.inf

    @property
    def work(self) -> int:
        return self._counter.work() - self._work_before

    @property
    def nodes(self) -> int:
        return self._kernel.nodes() - self._nodes_before

    def counts(self) -> Counts:
        return counts_since(self._counts_before, self._kernel.statistics())

    @property
    def lower_bound(self) -> int:
        return self._counter.lower_bound()

    @property
    def log_progress(self) -> float:
        return self._counter.log_progress()

    def count(self, work: float, nodes: int) -> bool:
        """Goes on for so much more, and returns whether the `lower_bound` is the count."""
        return self._has_ended(
            self._counter.count(int(work), _capped(nodes), self._deadline.left())
        )

    def write_columns(self, columns: Sequence[Any], entries: Sequence[bytes]) -> None:
        self._has_ended(self._counter.write_columns(columns, entries, self._deadline.left()))

    def prepare(self, samples: int, work: float, nodes: int) -> bool:
        """In place of `count`. Returns whether it is ready to draw."""
        left = self._deadline.left()
        return self._has_ended(self._counter.prepare(samples, int(work), _capped(nodes), left))

    def draw(self, samples: int, seed: int) -> bytes:
        """Packed rows. There are none if there is no solution."""
        outcome, rows = self._counter.draw(samples, seed, self._deadline.left())
        self._has_ended(outcome)
        return rows

    def some_row(self) -> Iterator[Positions]:
        """For a check, once it has counted some. If a limit is reached, there is none."""
        with suppress(OutOfTime, OutOfMemory):
            self.prepare(1, NO_LIMIT // 2, NO_LIMIT)
            yield tuple(array("q", self.draw(1, 0)))

    @staticmethod
    def _has_ended(outcome: str) -> bool:
        if outcome.startswith("out of"):
            raise OutOfTime if outcome == "out of time" else OutOfMemory
        return outcome == "exhausted"


def _capped(nodes: int) -> int:
    return min(max(0, nodes), NO_LIMIT // 2)
