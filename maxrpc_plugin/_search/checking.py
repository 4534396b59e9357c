"""Holds what search finds to the model's own constraints."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import cached_property

from .._basics import MaxRPCError
from .._model import Conjunction, Constraint, Intension, Model, Predicate, Unknown
from .decoding import Solution

_SHARE_OF_THE_TIME = 0.02  # For a sample of the solutions.
_CHECKS_ALL = False  # The tests set it.


class Rejected(MaxRPCError):
    """`what` completes "the solution ..."."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"search found an assignment that {what}. Unless that depends on more than its "
            "arguments, this is a fault of maxrpc-plugin: please report it"
        )
        self.what = what


class SolutionCheck:
    """It passes over what we do not understand."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._started = time.perf_counter()
        self._seconds = 0.0  # Spent on the sample.

    def check(self, solution: Solution) -> None:
        """A function that has been traced is asked itself."""
        stated = [
            (c.predicate or c) if type(c) is Intension else c for c in self._model.constraints
        ]
        self._check(solution, stated)

    def check_some(self, solutions: Sequence[Solution]) -> None:
        """As many as there is time for, which is at least one in a run."""
        for solution in reversed(solutions):
            if _CHECKS_ALL:
                self.check(solution)
                continue
            now = time.perf_counter()
            if self._seconds > _SHARE_OF_THE_TIME * (now - self._started):
                return
            self._check(solution, self._our_own)
            self._seconds += time.perf_counter() - now

    @cached_property
    def _our_own(self) -> list[Constraint]:
        """How often a user's predicate is called must not depend on the time."""
        wholes = self._model.constraints
        parts = (c for w in wholes for c in (w.leaves() if isinstance(w, Conjunction) else [w]))
        return [c for c in parts if not isinstance(c, Predicate)]

    def _check(self, solution: Solution, constraints: Sequence[Constraint]) -> None:
        values = self._model.assignment(solution)
        for c in constraints:
            if type(c) is not Unknown and not c.holds(values):
                raise Rejected(f"violates {c.source}")
