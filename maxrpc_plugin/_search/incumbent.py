"""The first solution of a run, or its best so far."""

from __future__ import annotations

import time
from typing import Any

from .._model import Cost, Model
from .checking import SolutionCheck
from .decoding import Solution

# Checking an improving solution may take longer than finding the next. Then some are passed over,
# so that search goes on for this many times as long as the check took.
_SEARCH_FOR_EACH_CHECK, _FREE_CHECK_SECONDS = 10, 0.002


class Incumbent:
    """It takes a solution only after checking it against the model."""

    def __init__(self, model: Model) -> None:
        self.model, self._check = model, SolutionCheck(model)
        self.solution: Solution | None = None
        self.cost: Cost | None = None
        self.improvements = 0
        self._next_check = 0.0

    def note(self, solutions: list[Solution]) -> None:
        """For a model with no objective."""
        if self.solution is None:
            self._check.check(solutions[0])
            self.solution, solutions = dict(solutions[0]), solutions[1:]
        self._check.check_some(solutions)

    def improve(self, solution: Solution) -> Cost | None:
        """Returns its cost if that is better. After starting afresh, it may not be."""
        assert self.model.objective is not None
        started = time.perf_counter()
        cost = self.model.objective.value(self.model.assignment(solution))
        if cost is None or not self.is_beaten_by(cost):
            return None
        self._check.check(solution)
        self.solution, self.cost, self.improvements = solution, cost, self.improvements + 1
        if (took := time.perf_counter() - started) > _FREE_CHECK_SECONDS:
            self._next_check = started + _SEARCH_FOR_EACH_CHECK * took
        return cost

    def is_beaten_by(self, cost: Any) -> bool:
        objective = self.model.objective
        return self.cost is None or bool(objective and objective.prefers(cost, self.cost))

    def until_next_check(self) -> float:
        return self._next_check - time.perf_counter()
