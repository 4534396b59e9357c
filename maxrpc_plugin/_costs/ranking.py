"""Several costs, each of which only breaks the ties of those before it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .._basics import Deadline, OutOfTime
from .._model import Cost, Model, Objective
from .._reals import NotTabulated, Occurring
from .forms import Dialect
from .listing import warn_of_listing
from .stated import Costs

_SHARE_FOR_TABLES = 0.8  # Of the time.


class Ranking:
    """`model` is a copy, which has them as its objective once they have been tabulated."""

    def __init__(
        self, costs: Sequence[Any], model: Model, maximize: bool, dialect: Dialect
    ) -> None:
        self.model = model = model.with_constraints(model.constraints)
        self._costs = [Costs(own, model, maximize, dialect) for own in costs]
        self._maximize, self._objectives, model.objective = maximize, list[Objective](), None

    def tabulate(self, deadline: Deadline, memory_limit: int, occurring: Occurring) -> None:
        """If that fails, it warns that the solutions are to be listed, for which it leaves time."""
        model, maximize, constraints = self.model, self._maximize, len(self.model.constraints)
        sooner = deadline.within(_SHARE_FOR_TABLES * deadline.left())
        try:
            self._objectives = [
                own.objective(sooner, memory_limit, occurring) for own in self._costs
            ]
        except (NotTabulated, OutOfTime) as cause:
            del model.constraints[constraints:]
            if deadline.left():
                warn_of_listing(
                    str(cause) or "tabulating the costs takes longer than the time limit"
                )
            return
        model.objective = first = self._objectives[0]
        if len(self._costs) > 1:
            terms = [term for own in self._objectives for term in own.terms]
            model.objective = Objective("lex", terms, maximize, first.source)

    def key(self, solution: Mapping[Hashable, Any]) -> list[Any]:
        """It is least for the best."""
        return [-own.of(solution) if self._maximize else own.of(solution) for own in self._costs]

    def values(self, solution: Mapping[Hashable, Any]) -> list[Any]:
        """Of each cost, in the user's own numbers."""
        return [own.shown(own.of(solution)) for own in self._costs]

    def check(self, solution: Mapping[Hashable, Any], cost: Cost) -> None:
        """Holds the model's objective to the functions that have been traced."""
        numbers = list(cost) if isinstance(cost, tuple) else [cost]
        for costs, own in zip(self._costs, self._objectives):
            taken, numbers = numbers[: len(own.terms)], numbers[len(own.terms) :]
            costs.check(solution, own.shown(tuple(taken)))

    def first_bound(self, bound: Cost | None) -> Any:
        """What a bound on the model's objective says of the first cost."""
        first = self._objectives[0]
        if isinstance(bound, tuple):
            bound = bound[: len(first.terms)] if first.kind == "lex" else bound[0]
        return first.shown(bound)
