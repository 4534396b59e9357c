"""All that comes before search: choosing the edges, filtering at the root, and compiling."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from .._basics import Deadline, Options, OutOfTime, Progress
from .._filter.lowering import lower
from .._filter.run import FilterRun
from .._model import Assignment, Constraint, Cost, Model, Objective, Predicate, Unknown, WeightedSum
from .compiled import CompiledModel
from .enforcement import refusal
from .partition import EdgeChoice, pieces


class Preparation:
    def __init__(
        self, model: Model, options: Options, deadline: Deadline, progress: Progress | None
    ) -> None:
        if model.objective and model.objective.remark:
            raise refusal(model.objective.source, model.objective.remark)
        self._options, self._deadline, self._progress = options, deadline, progress
        is_filtered, filtered = EdgeChoice(model, options), list[Constraint]()
        self._others: list[Constraint] = []
        # If time runs out here, it has run out for `compile` too.
        with suppress(OutOfTime), deadline.watched():
            for c in pieces(model):
                if isinstance(c, Unknown):
                    raise refusal(c.source, c.reason)
                (filtered if is_filtered(c) else self._others).append(c)
        self._filtered = model.with_constraints(filtered)
        self._lowered = lower(self._filtered, deadline)
        self._tables: dict[Hashable, Any] = {}

    def compile(self, ration: float, is_better: Callable[[Cost], bool]) -> CompiledModel | None:
        """None if `root` is refuted or time is up. Predicates are tabulated for `ration` calls."""
        options = self._options
        self.root = root = FilterRun(
            self._filtered, options, self._deadline, self._progress, self._lowered
        )
        root.work.calls_left, root.work.tables = ration, self._tables
        root.build()
        # The Python engine's pointers belong to its search, which filters the root itself.
        if options.engine == "native":
            root.filter("maxrpc" if options.level == "auto" else str(options.level), self._derives)
        if root.refuted or root.out_of_time:
            return None
        try:
            with self._deadline.watched():
                return CompiledModel(root, [*self._others, *self._objective_check(is_better)])
        except OutOfTime:
            return None

    def _derives(self, c: Constraint) -> bool:
        """Whether the pairs that a larger constraint implies are worth finding."""
        return self._options.level not in ("auto", "ac") and not isinstance(
            c, Predicate | WeightedSum
        )

    def _objective_check(self, is_better: Callable[[Cost], bool]) -> Iterator[Constraint]:
        """The Python engine knows no objective, so it gets a constraint that tightens."""
        objective = self._filtered.objective
        if objective and self._options.engine == "python":
            yield _Improves(objective, is_better)


class _Improves(Constraint):
    def __init__(self, objective: Objective, is_better: Callable[[Cost], bool]) -> None:
        self.terms, self.source = objective.terms, objective.source
        self._value, self._is_better = objective.value, is_better

    def _holds(self, values: Assignment) -> bool:
        return (cost := self._value(values)) is not None and self._is_better(cost)
