"""Several costs, each of which only breaks the ties of those before it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .._basics import Deadline, OutOfTime
from .._model import Cost, Model, Objective
from .._reals import NotTabulated
from .forms import Dialect
from .stated import Costs


class Ranking:
    """`model` is a copy that has them as its objective, or has none if they cannot be tabulated."""

    def __init__(
        self,
        costs: Sequence[Any],
        model: Model,
        maximize: bool,
        dialect: Dialect,
        deadline: Deadline,
    ) -> None:
        self.model = model = model.with_constraints(model.constraints)
        self._costs = [Costs(own, model, maximize, dialect) for own in costs]
        self._sign, constraints = -1 if maximize else 1, len(model.constraints)
        try:
            self._objectives = [own.objective(deadline) for own in self._costs]
        except (NotTabulated, OutOfTime):
            del model.constraints[constraints:]
            model.objective = None
            return
        model.objective = first = self._objectives[0]
        if len(costs) > 1:
            terms = [term for own in self._objectives for term in own.terms]
            model.objective = Objective("lex", terms, maximize, first.source)

    def key(self, solution: Mapping[Hashable, Any]) -> list[Any]:
        """It is least for the best."""
        return [self._sign * own.of(solution) for own in self._costs]

    def values(self, solution: Mapping[Hashable, Any]) -> list[Any]:
        """Of each cost, in the user's own numbers."""
        return [own.shown(own.of(solution)) for own in self._costs]

    def first_bound(self, bound: Cost | None) -> Any:
        """What a bound on the model's objective says of the first cost."""
        first = self._objectives[0]
        if isinstance(bound, tuple):
            bound = bound[: len(first.terms)] if first.kind == "lex" else bound[0]
        return first.shown(bound)
