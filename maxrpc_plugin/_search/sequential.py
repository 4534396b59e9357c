"""Drives one search on one core."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from .._basics import Deadline
from .compiled import CompiledModel
from .predicates import Positions

NO_LIMIT = 2**63
_MOST_CELLS_IN_A_BATCH = 2**15


class SequentialSearch:
    """`exhausted` tells, once `rows` or `count` has ended, whether it was not by a limit."""

    def __init__(
        self,
        compiled: CompiledModel,
        deadline: Deadline,
        node_limit: int,
        progress: Callable[[int], None] | None = None,
        spend: Callable[[int], None] | None = None,
    ) -> None:
        self.compiled, self.deadline, self.node_limit = compiled, deadline, node_limit
        self.progress = progress
        self.search = compiled.start(spend)
        self.exhausted = False
        self.unreported: Positions | None = None  # The best row, if it has been passed over.

    @property
    def nodes(self) -> int:
        return self.search.nodes()

    @property
    def checks(self) -> int:
        return int(getattr(self.search, "checks", 0))

    def step(self, solutions: int, pause_after: float = math.inf) -> bool:
        """Runs until it has listed that many, or a limit. Returns whether it can go on."""
        outcome = self.search.run(
            solutions, self.node_limit, pause_after, self.deadline.left(), self.progress
        )
        self.exhausted = outcome == "exhausted"
        return outcome == "paused"

    def rows(self) -> Iterator[Positions]:
        """Looks ahead by no more solutions than have been taken, and never for long."""
        batch, most = 1, max(1, _MOST_CELLS_IN_A_BATCH // self.compiled.width)
        while True:
            paused = self.step(batch, 0.05)
            packed = self.search.take_solutions()
            yield from self.compiled.rows(packed)
            if not paused or (not packed and self.nodes >= self.node_limit):
                return
            if packed:
                batch = min(most, 2 * batch)
            if self.progress:
                self.progress(self.nodes)

    def improvements(self, wait: Callable[[], float]) -> Iterator[Positions]:
        """Ever better rows. Those found while `wait` gives a time still to go are passed over."""
        while True:
            paused = self.step(1, wait() if self.unreported else math.inf)
            found = list(self.compiled.rows(self.search.take_solutions()))
            self.unreported = found[-1] if found else self.unreported
            is_over = not paused or (not found and self.nodes >= self.node_limit)
            if self.unreported and (is_over or wait() <= 0):
                row, self.unreported = self.unreported, None
                yield row
            if is_over:
                return

    def count(self) -> tuple[Positions | None, int]:
        """The first solution, and how many there are."""
        rows = self.rows()
        first = next(rows, None)
        if self.compiled.predicates.callbacks:  # Each solution may have to be shown to them.
            return first, sum(1 for _ in rows) + (first is not None)
        if first is not None and not self.exhausted:
            self.step(0)
        return first, self.search.count()
