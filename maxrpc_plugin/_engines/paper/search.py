"""The paper's search: two-way branching, dom/wdeg, smallest value first, no restarts."""

from __future__ import annotations

import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import Any

from ..._basics import Deadline, OutOfTime, bitsets
from ..backtracking import Stop
from ..kernel import native
from .algorithm import Algorithm

_DECISION = -1


class Search:
    """A `Backtracking`."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm, self._state = algorithm, algorithm.state
        self._sides: list[tuple[Sequence[int], Callable[[list[int]], None], bool]] = []
        self._branch: list[tuple[int, int, bool]] = []  # Assignments and refutations.
        self._stops = self._explore()
        self._at_solution: bool | None = None
        self._nodes = self._count = 0
        self._solutions = array("q")

    def statistics(self) -> dict[str, Any]:
        return {"checks": self._algorithm.checks}

    def nodes(self) -> int:
        return self._nodes

    def bound(self) -> None:
        """It knows no objective."""

    def count(self) -> int:
        return self._count

    def domain(self, x: int) -> int:
        return self._state.mask(x)

    def branch(self) -> list[tuple[int, int, bool]]:
        return self._branch

    def take_solutions(self) -> bytes:
        solutions, self._solutions = self._solutions, array("q")
        return solutions.tobytes()

    def add_callback(self, scope: Sequence[int], narrow: Callable[[list[int]], None]) -> None:
        self._sides.append((scope, narrow, True))

    def add_predicates(
        self, scopes: Sequence[Sequence[int]], answers: list[native.CachedPredicate]
    ) -> None:
        for scope, known in zip(scopes, answers):
            self._sides.append((scope, partial(_prune_the_last, known), False))

    def on_recall(self, tell: Callable[[int], None], most_solutions: int) -> None:
        """It never tells: the paper's algorithms gain nothing from tables."""

    def add_sum(
        self, scope: Sequence[int], weights: Sequence[Sequence[int]], low: int, high: int
    ) -> None:
        def check_bounds(masks: list[int]) -> None:
            live = list(map(bitsets.select, weights, masks))
            if sum(map(min, live)) > high or sum(map(max, live)) < low:
                masks[0] = 0

        self.add_callback(scope, check_bounds)

    def run(
        self,
        solutions: int,
        nodes: int,
        pause_after: float,
        seconds: float,
        progress: Callable[[int], None] | None,
    ) -> Stop:
        self._state.deadline, pause_at = Deadline(seconds), time.perf_counter() + pause_after
        found = 0
        try:
            while True:
                self._state.deadline.check()
                is_late = found and time.perf_counter() >= pause_at
                if self._at_solution is False and (self._nodes >= nodes or is_late):
                    return "paused"
                self._at_solution = next(self._stops, None)
                if self._at_solution is None:
                    return "exhausted"
                if progress:
                    progress(self._nodes)
                self._count += self._at_solution
                if self._at_solution and solutions:
                    self._solutions.extend(values[0] for values in self._state.values)
                    if (found := found + 1) == solutions:
                        return "paused"
        except OutOfTime:
            return "out of time"

    def _explore(self) -> Iterator[bool]:
        """Stops with True at each solution, and with False before each assignment."""
        state = self._state
        branch = self._branch
        consistent = self._algorithm.initialise() and self._forward_check()
        while True:
            if not consistent:
                while branch and not branch[-1][2]:
                    branch.pop()
                if not branch:
                    return
                x, a, _ = branch[-1]
                branch[-1] = x, a, False
                state.pop()
                consistent = self._delete(x, [a]) and self._forward_check()
                continue
            unassigned = [x for x, values in enumerate(state.values) if len(values) > 1]
            yield not unassigned
            if not unassigned:
                consistent = False
                continue
            state.weigh_degrees()
            x = min(unassigned, key=lambda x: len(state.values[x]) / (state.wdeg[x] or 1e-9))
            self._nodes += 1
            branch.append((x, state.values[x][0], True))
            state.push()
            consistent = self._delete(x, state.values[x][1:]) and self._forward_check()

    def _delete(self, x: int, values: Sequence[int]) -> bool:
        for a in values:
            self._state.delete(x, a, _DECISION)
        return bool(self._state.values[x]) and self._algorithm.propagate([x])

    def _forward_check(self) -> bool:
        """Enforces the constraints that are not binary, until none removes anything."""
        state, before = self._state, -1
        while before < len(state.deletions):
            before = len(state.deletions)
            for scope, narrow, eager in self._sides:
                if not eager and sum(len(state.values[x]) > 1 for x in scope) > 1:
                    continue
                narrow(masks := list(map(state.mask, scope)))
                for x, mask in zip(scope, masks):
                    lost = [a for a in state.values[x] if not mask >> a & 1]
                    if lost and not self._delete(x, lost):
                        return False
        return True


def _prune_the_last(answers: native.CachedPredicate, masks: list[int]) -> None:
    """At most one variable is unassigned."""
    axes = list(map(bitsets.positions, masks))
    place = max(range(len(axes)), key=lambda t: len(axes[t]))
    flags, _ = answers.tabulate(axes, Deadline(None).check, None)
    masks[place] = sum(1 << a for a in compress(axes[place], flags))
