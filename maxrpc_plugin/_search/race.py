"""Counts in two ways, which take turns: by enumeration, and by components.

Components can be exponentially faster. Where nothing splits they are slower, since they lack
learning and cost more at each node. Both are after the same number, so whichever has come past more
solutions for its work gets nearly all of the work to come.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from math import inf, log2
from typing import TYPE_CHECKING, TypeVar

from .._basics import OutOfTime
from .components import Components, OutOfMemory

if TYPE_CHECKING:
    from .searches import Driver

_T = TypeVar("_T")
_SHARE_WHEN_BEHIND = 0.01
# A narrow order gets a head start, in work, and the more of the work the sooner it is sure to end.
_HEAD_START, _NODES_FOR_AN_EVEN_SHARE = 5_000_000, 2**29
# Enumeration that counts more at once has free variables at its leaves, which flatter its pace.
_SOLUTIONS_FOR_A_NODE = 2**16
_LEAST_TURN, _MOST_TURN = 200_000, 50_000_000


class Race:
    """`components` is None until their first turn."""

    def __init__(self, driver: Driver, start: Callable[[], Components] | None) -> None:
        """`start` gives components that have been posed. Without it, there is only enumeration."""
        self._driver, self._start, self._node_limit = driver, start, driver.node_limit
        self.components: Components | None = None
        self.is_won_by_components, self._counted = False, 0

    @property
    def nodes(self) -> int:
        """Beside those of the driver."""
        return self.components.nodes if self.components else 0

    @property
    def count(self) -> int:
        """So many are sure, unless a predicate raises on some that the components have counted."""
        return max(self._driver.count, self._counted)

    def run(self, task: Callable[[], Iterator[_T]]) -> Generator[_T | None, None, None]:
        """Yields what the driver's task does, and None after each turn."""
        if self._start is None:
            yield from task()
            return
        with closing(self._driver.in_turns(task)) as items, suppress(OutOfTime):
            for item in items:
                yield item
                if item is None and self._start is not None:
                    yield from self._turns_of_components(self._start)
                    if self.is_won_by_components:
                        return

    def _turns_of_components(self, start: Callable[[], Components]) -> Iterator[None]:
        driver = self._driver
        try:
            components = self.components = self.components or start()
            while not self.is_won_by_components and (due := self._work_due(components)) > 0:
                if (nodes := self._node_limit - driver.nodes - self.nodes) <= 0:
                    break
                turn = min(due, _MOST_TURN, max(_LEAST_TURN, components.work / 4))
                try:
                    self.is_won_by_components = components.count(turn + 1, nodes)
                finally:
                    self._counted = components.lower_bound
                yield None
        except OutOfMemory:
            self._start = None
        driver.node_limit = max(driver.nodes, self._node_limit - self.nodes)

    def _work_due(self, components: Components) -> float:
        driver = self._driver
        theirs, ours = driver.work + 1, components.work + 1
        progress = components.log_progress
        is_ahead = progress > 0 and progress - log2(ours) > log2(driver.count + 1) - log2(theirs)
        lead = 1 / _SHARE_WHEN_BEHIND if is_ahead else _SHARE_WHEN_BEHIND
        if (most := components.most_nodes) == inf:
            return lead * theirs - ours
        if components.nodes < most:
            lead = max(lead, min(_NODES_FOR_AN_EVEN_SHARE / most, 1 / _SHARE_WHEN_BEHIND))
            lead = max(lead, driver.count > _SOLUTIONS_FOR_A_NODE * driver.nodes)
        return _HEAD_START + lead * theirs - ours
