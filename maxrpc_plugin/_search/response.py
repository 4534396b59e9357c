"""What a back end is asked for, and all that it has found."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

from .._model import Cost, Model, Source, Unknown
from .answer import Answer, limit_reached, status_of
from .checking import Rejected, SolutionCheck
from .decoding import Solution
from .statistics import Counts, statistics_of

# Checking an improving solution may take longer than finding the next. Then some are passed over,
# so that search goes on for this many times as long as the check took.
_SEARCH_FOR_EACH_CHECK, _FREE_CHECK_SECONDS = 10, 0.002

# "first" is any solution, or the best if there is an objective. "each" is every solution, or every
# better one, as it comes. "all" is the same, for a caller that waits for the last.
Kind = Literal["first", "count", "each", "all"]


class Goal(NamedTuple):
    kind: Kind = "first"
    pinned: Collection[int] = ()  # Variables in no constraint, to be left at their first value.


class Effort(NamedTuple):
    """What the built-in search has spent."""

    nodes: int = 0
    build_seconds: float = 0.0
    counts: list[Counts] | None = None  # The kernel's.
    checks: int | None = None  # The Python engine's.


class Response:
    """It takes a solution only after checking it against the model, and works out the status."""

    def __init__(self, model: Model, tell: Callable[[Cost], None] | None = None) -> None:
        """`tell` gets ever better costs."""
        self.model, self._check, self._tell = model, SolutionCheck(model), tell
        self.solution: Solution | None = None
        self.cost: Cost | None = None
        self.bound: Cost | None = None  # No solution is better.
        self.solutions = 0  # With an objective, those that were better than all before them.
        self.wants_one = False
        self.is_exhausted = False  # No other solution is left, or no better one.
        self.was_interrupted, self.mishap = False, ""
        self.solver, self.effort = "maxrpc", Effort()
        self._told: Cost | None = None
        self._started, self._next_check = time.perf_counter(), 0.0

    @property
    def is_complete(self) -> bool:
        if self.is_exhausted or self.solution is None:
            return self.is_exhausted
        if self.model.objective:
            return self.cost is not None and self.cost == self.bound
        return self.wants_one

    @property
    def unchecked(self) -> list[tuple[Source, str]]:
        """What we do not understand, and why."""
        model, objective = self.model, self.model.objective
        unknown = [(c.source, c.reason) for c in model.constraints if isinstance(c, Unknown)]
        return unknown + (
            [(objective.source, objective.remark)] if objective and objective.remark else []
        )

    def add(self, solution: Solution, stated_cost: Cost | None = None) -> bool:
        """Returns whether it is taken: with an objective, only a better one is. Raises Rejected.

        `stated_cost` is for an objective that we do not understand.
        """
        started, objective = time.perf_counter(), self.model.objective
        cost = self.cost_of(solution) if objective and not objective.remark else stated_cost
        if objective and not self.is_beaten_by(cost):
            return False
        self._check.check(solution)
        if objective or self.solution is None:
            self.solution, self.cost = dict(solution), cost
        self.solutions += 1
        if (took := time.perf_counter() - started) > _FREE_CHECK_SECONDS:
            self._next_check = started + _SEARCH_FOR_EACH_CHECK * took
        if cost is not None:
            self.announce(cost)
        return True

    def cost_of(self, solution: Solution) -> Cost:
        objective = self.model.objective
        assert objective is not None
        if (cost := objective.value(self.model.assignment(solution))) is None:
            raise Rejected(f"leaves {objective.source} undefined")
        return cost

    def sample(self, solutions: list[Solution]) -> None:
        """Checks the first solution of all, and as many others as is cheap. It counts none."""
        if self.solution is None:
            self._check.check(solutions[0])
            self.solution, solutions = dict(solutions[0]), solutions[1:]
        self._check.check_some(solutions)

    def announce(self, cost: Cost) -> None:
        """Tells of a cost, unless one as good has been told."""
        if self._tell and self._prefers(cost, self._told):
            self._told = cost
            self._tell(cost)

    def prove(self, bound: Cost | None) -> None:
        if bound is not None and (self.bound is None or self._prefers(self.bound, bound)):
            self.bound = bound

    def is_beaten_by(self, cost: Any) -> bool:
        return self._prefers(cost, self.cost)

    def _prefers(self, cost: Any, than: Cost | None) -> bool:
        """Of an objective that we do not understand, the later cost is taken to be better."""
        objective = self.model.objective
        return than is None or bool(
            objective and (objective.remark or objective.prefers(cost, than))
        )

    def until_next_check(self) -> float:
        return self._next_check - time.perf_counter()

    @contextmanager
    def until_interrupted(self, needs_a_solution: bool = False) -> Iterator[None]:
        """Ctrl-C ends the block, and the answer says so."""
        try:
            yield
        except KeyboardInterrupt:
            if needs_a_solution and self.solution is None:
                raise
            self.was_interrupted = True

    def require_complete(self, solutions: list[Solution]) -> None:
        """Raises LimitReached, with `solutions`, if there may be more to find."""
        if not self.is_complete:
            raise limit_reached(self.effort.nodes, self.solutions, solutions, self.mishap)

    def answer(self, read_seconds: float = 0.0) -> Answer:
        effort, is_complete = self.effort, self.is_complete
        searching = time.perf_counter() - self._started - effort.build_seconds
        has_a_solution = self.solutions > 0
        return Answer(
            status=status_of(has_a_solution, is_complete, self.model.objective is not None),
            solution=self.solution,
            solutions=self.solutions,
            nodes=effort.nodes,
            complete=is_complete,
            seconds={"read": read_seconds, "build": effort.build_seconds, "search": searching},
            checks=effort.checks,
            objective=self.cost,
            statistics=statistics_of(effort.counts),
            bound=self.cost if is_complete else self.bound,
            was_interrupted=self.was_interrupted,
            mishap=self.mishap,
        )
