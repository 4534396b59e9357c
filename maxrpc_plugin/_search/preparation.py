"""All that comes before search: choosing the edges, filtering at the root, and compiling."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from .._basics import Deadline, Options, OutOfTime, Progress
from .._engines.memory import Memory
from .._filter.lowering import lower
from .._filter.run import FilterRun
from .._model import Assignment, Constraint, Cost, Model, Objective, Predicate, Unknown, WeightedSum
from .compiled import CompiledModel
from .enforcement import refusal
from .partition import EdgeChoice, pieces


class Preparation:
    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        progress: Progress | None,
        memory: Memory,
    ) -> None:
        if model.objective and model.objective.remark:
            raise refusal(model.objective.source, model.objective.remark)
        self._model, self._options, self._deadline = model, options, deadline
        self._progress, self._memory = progress, memory
        self._filtered: list[Constraint] = []
        self._rationed: list[Constraint] = []  # They become edges only at the cost of calls.
        self._others: list[Constraint] = []
        is_filtered = EdgeChoice(model, options)
        # If time runs out here, it has run out for `compile` too.
        with suppress(OutOfTime), deadline.watched():
            for c in pieces(model):
                if isinstance(c, Unknown):
                    raise refusal(c.source, c.reason)
                if not is_filtered(c):
                    self._others.append(c)
                else:
                    (self._rationed if _takes_calls(c) else self._filtered).append(c)
        self._lowered = lower(model.with_constraints(self._filtered), deadline)
        self._tables: dict[Hashable, Any] = {}

    def compile(
        self,
        ration: float,
        is_better: Callable[[Cost], bool],
        is_python: bool,
        lists_all: bool = False,
    ) -> CompiledModel | None:
        """None if `root` is refuted or time is up. Predicates are tabulated for `ration` calls.

        If it `lists_all`, only a vast range becomes an interval.
        """
        options, deadline = self._options, self._deadline
        if ration and self._rationed:
            self._lowered += lower(self._model.with_constraints(self._rationed), deadline)
            self._filtered, self._rationed = self._filtered + self._rationed, []
        filtered = self._model.with_constraints(self._filtered)
        self.root = root = FilterRun(filtered, options, deadline, self._progress, self._lowered)
        root.work.calls_left, root.work.tables, root.work.memory = (
            ration,
            self._tables,
            self._memory,
        )
        root.build()
        # The Python engine's pointers belong to its search, which filters the root itself.
        if options.engine == "native":
            root.filter("maxrpc" if options.level == "auto" else str(options.level), self._derives)
        if root.refuted or root.out_of_time:
            return None
        try:
            with deadline.watched():
                others = [*self._rationed, *self._others, *self._objective_check(is_better)]
                listed = set(range(len(root.work.domains) * lists_all)) - root.work.unlisted.keys()
                return CompiledModel(root, others, is_python, listed)
        except OutOfTime:
            return None

    def _derives(self, c: Constraint) -> bool:
        """Whether the pairs that a larger constraint implies are worth finding."""
        return self._options.level not in ("auto", "ac") and not isinstance(
            c, Predicate | WeightedSum
        )

    def _objective_check(self, is_better: Callable[[Cost], bool]) -> Iterator[Constraint]:
        """The Python engine knows no objective, so it gets a constraint that tightens."""
        objective = self._model.objective
        if objective and self._options.engine == "python":
            yield _Improves(objective, is_better)


def _takes_calls(c: Constraint) -> bool:
    if isinstance(c, WeightedSum):
        return len(c.scope) == 2 and not c.weights.exact
    return isinstance(c, Predicate) and len(c.scope) == 2


class _Improves(Constraint):
    def __init__(self, objective: Objective, is_better: Callable[[Cost], bool]) -> None:
        self.terms, self.source = objective.terms, objective.source
        self._value, self._is_better = objective.value, is_better

    def _holds(self, values: Assignment) -> bool:
        return (cost := self._value(values)) is not None and self._is_better(cost)
