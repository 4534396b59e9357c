"""The host's own search under our limits, for problems with a foreign constraint."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from typing import Any

import constraint as host

from maxrpc_plugin._basics import LEVELS_BY_SEARCH, Deadline, Options, OutOfTime
from maxrpc_plugin._search import Solution, limit_reached

from ._hook import with_hook
from ._host import Domains, Entry
from ._kinds import OurConstraint

_DEFAULT_SOLVER = host.Problem().getSolver()


class _Limits(OurConstraint):
    def __init__(self, options: Options) -> None:
        self.deadline, self._most_nodes, self.nodes = (
            Deadline(options.time_limit),
            options.node_limit,
            0,
        )

    def __call__(self, *_: Any) -> bool:
        if self.nodes == self._most_nodes:
            raise OutOfTime
        self.nodes += 1
        self.deadline.check()
        return True


class HostSearch:
    """It is used like a `SearchRun`. With no domains it has no solution."""

    def __init__(self, domains: Domains, entries: Sequence[Entry], options: Options) -> None:
        self._limits, self._in_order = _Limits(options), dict.fromkeys(domains)
        is_limited = options.time_limit is not None or options.node_limit is not None
        level = "lmaxrpc" if options.level in ("auto", *LEVELS_BY_SEARCH) else options.level
        filtering = Options(level, memory_limit=options.memory_limit)
        self._solutions: Iterator[Solution] = iter(())
        if domains:
            arguments = with_hook(domains, entries, filtering, [self._limits] * is_limited)
            self._solutions = _DEFAULT_SOLVER.getSolutionIter(*arguments)

    def counts(self) -> None:
        """The host keeps none."""

    def solution(self) -> Solution | None:
        return next(self.iterate(), None)

    def all_solutions(self) -> list[Solution]:
        solutions: list[Solution] = []
        try:
            solutions.extend(map(self._in_order.__or__, self._solutions))
        except OutOfTime:
            raise limit_reached(self._limits.nodes, len(solutions), solutions) from None
        return solutions

    def iterate(self) -> Iterator[Solution]:
        return self._iterate(time.perf_counter())

    def _iterate(self, paused_at: float) -> Iterator[Solution]:
        found, deadline = 0, self._limits.deadline
        deadline.extend(time.perf_counter() - paused_at)
        try:
            for solution in self._solutions:
                found, paused_at = found + 1, time.perf_counter()
                yield self._in_order | solution
                deadline.extend(time.perf_counter() - paused_at)
        except OutOfTime:
            raise limit_reached(self._limits.nodes, found, []) from None
