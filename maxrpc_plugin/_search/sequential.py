"""Drives one search on one core."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Generator, Iterator
from itertools import chain
from typing import Generic, Literal, TypeVar

from .._basics import Deadline
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .._engines.backtracking import Backtracking
from .._engines.predicate_cache import PredicateCache
from .budget import StartAfresh
from .statistics import Counts, counts_since, work_in

NO_LIMIT = 2**63
OUT_OF_MEMORY = "the memory limit"  # As a `mishap`.
_MOST_CELLS_IN_A_BATCH = 2**15
_LEAST_NODES_IN_A_TURN, _MOST_NODES_IN_A_TURN = 500, 2**17
_SECONDS_TO_END_A_NODE = 0.05  # A search that is cut off inside one cannot be used again.
_T = TypeVar("_T")
_Engine = TypeVar("_Engine", bound=Backtracking)
Wanted = Literal["first", "some", "all"]  # Of the solutions.


def nodes_allowed(node_limit: int | None) -> int:
    return NO_LIMIT if node_limit is None else min(node_limit, NO_LIMIT)


class SequentialSearch(Generic[_Engine]):
    """`exhausted` tells, once its rows have ended, whether it was not by a limit."""

    def __init__(
        self,
        search: _Engine,
        compiled: CompiledModel,
        cache: PredicateCache,
        deadline: Deadline,
        node_limit: int = NO_LIMIT,
        progress: Callable[[int], None] | None = None,
        is_kept: bool = False,
    ) -> None:
        """`search` has been started from `compiled`. One that `is_kept` serves other runs too."""
        self._is_kept, self._nodes_before = is_kept, search.nodes()
        self._counts_before = search.statistics() if is_kept else {}
        self.search, self._cache = search, cache
        self.compiled, self.deadline, self.node_limit = compiled, deadline, node_limit
        self.progress = progress
        self.exhausted = self.is_cut_off = False  # It cannot go on after either.
        self.mishap = ""  # What has cut it short, if that was neither its time nor its nodes.
        self.best: Positions | None = None  # It may have been passed over.
        self._found, self._count_before = 0, search.count() if is_kept else 0

    @property
    def nodes(self) -> int:
        return self.search.nodes() - self._nodes_before

    @property
    def bound(self) -> int | None:
        return self.search.bound()

    def counts(self) -> list[Counts]:
        return [counts_since(self._counts_before, self.search.statistics())]

    @property
    def work(self) -> int:
        return work_in(self.counts()[0])

    def in_turns(self, task: Callable[[], Iterator[_T]]) -> Generator[_T | None, None, None]:
        """Does the task for a few nodes or rows at a time. Between turns, it yields None."""
        rows = least_rows = _MOST_CELLS_IN_A_BATCH // self.compiled.width
        while True:
            limit, turn = self.node_limit, min(self.nodes // 8, _MOST_NODES_IN_A_TURN)
            pause_at = self.node_limit = min(limit, self.nodes + max(turn, _LEAST_NODES_IN_A_TURN))
            for item in task():
                yield item
                if self._found > rows:  # The task ends once it has handed over its rows.
                    pause_at = self.node_limit = self.nodes
                    rows = self._found * 9 // 8 + least_rows
            self.node_limit = limit
            if self.exhausted or self.is_cut_off or not pause_at <= self.nodes < limit:
                return
            yield None

    def step(self, solutions: int, pause_after: float = math.inf) -> bool:
        """Runs until it has found that many, or a limit. Returns whether it can go on."""
        left, nodes = self.deadline.left(), self._nodes_before + self.node_limit
        if self._is_kept:
            pause_after, left = min(pause_after, left), left + _SECONDS_TO_END_A_NODE
        outcome = self.search.run(solutions, nodes, pause_after, left, self.progress and self._tell)
        self.exhausted = outcome == "exhausted"
        self.is_cut_off = outcome.startswith("out of")
        self.mishap = OUT_OF_MEMORY if outcome == "out of memory" else ""
        return outcome == "paused" and not (self._is_kept and not self.deadline.left())

    def _tell(self, nodes: int) -> None:
        if self.progress:
            self.progress(nodes - self._nodes_before)

    def first_row(self) -> Positions | None:
        """Of those since the last were taken, whatever the predicates say."""
        packed = self.search.take_solutions()
        return self._layout().unpack_from(packed) if packed else None

    def batches(self, wanted: Wanted) -> Iterator[bytes]:
        """Packed rows. Unless all are wanted, it looks ahead by no more than have been taken."""
        most = max(1, _MOST_CELLS_IN_A_BATCH // self.compiled.width)
        batch = most if wanted == "all" else 1
        while True:
            try:
                paused = self.step(batch, 0.05)
            except StartAfresh:
                # Where a batch ends depends on the time, and the order of solutions must not.
                yield from self._accepted(self.search.take_solutions())
                raise
            if packed := self.search.take_solutions():
                yield from self._accepted(packed)
                batch = min(most, 2 * batch)
            if not paused or (not packed and self.nodes >= self.node_limit):
                return
            if self.progress:
                self.progress(self.nodes)

    def _accepted(self, packed: bytes) -> Iterator[bytes]:
        for batch in self.compiled.predicates.accepted(packed, self.compiled.width, self._cache):
            self._found += len(batch) // self._layout().size
            yield batch

    def unpacked(self, packed: bytes) -> Iterator[Positions]:
        """The rows that the predicates accept."""
        batches = self.compiled.predicates.accepted(packed, self.compiled.width, self._cache)
        return chain.from_iterable(map(self._layout().iter_unpack, batches))

    def _layout(self) -> struct.Struct:
        return struct.Struct(f"={self.compiled.width}q")

    def improvements(self, wait: Callable[[], float]) -> Iterator[Positions]:
        """Ever better rows. Those found while `wait` gives a time still to go are passed over."""
        reported = None
        while True:
            paused = self.step(1, math.inf if self.best is reported else wait())
            found = list(self.unpacked(self.search.take_solutions()))
            self.best = found[-1] if found else self.best
            is_over = not paused or (not found and self.nodes >= self.node_limit)
            if self.best and self.best is not reported and (is_over or wait() <= 0):
                yield (reported := self.best)
            if is_over:
                return

    def samples(self) -> Iterator[Positions]:
        """Counts the solutions, and yields the first and a few more."""
        layout = self._layout()
        for packed in filter(None, self.batches("some")):
            yield layout.unpack_from(packed)
            if not self.compiled.predicates.see_solutions:
                break
        else:
            return
        if not self.exhausted:
            self.step(0)
            yield from layout.iter_unpack(self.search.take_solutions())

    @property
    def count(self) -> int:
        """Of the solutions that `samples` or `batches` has come past."""
        if self.compiled.predicates.see_solutions:
            return self._found
        return self.search.count() - self._count_before
