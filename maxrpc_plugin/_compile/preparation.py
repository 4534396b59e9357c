"""All that comes before search: choosing the edges, filtering at the root, and compiling."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from .._basics import Deadline, Options, OutOfTime, Progress
from .._engines.predicate_cache import PredicateCache
from .._filter.repeated import RepeatedFilter
from .._filter.run import FilterRun
from .._model import Assignment, Constraint, Cost, Model, Objective, Predicate, Unknown, WeightedSum
from .compiled import CompiledModel
from .enforcement import refusal
from .options import CompileOptions
from .partition import EdgeChoice, pieces


class Preparation:
    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        progress: Progress | None,
        cache: PredicateCache,
    ) -> None:
        if model.objective and model.objective.remark:
            raise refusal(model.objective.source, model.objective.remark)
        self._model, self._options, self._deadline = model, options, deadline
        filtered: list[Constraint] = []
        self._deferred: list[Constraint] = []  # They become edges only at the cost of calls.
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
                    (self._deferred if _takes_calls(c) else filtered).append(c)
        self._filter = RepeatedFilter(
            model.with_constraints(filtered), options, deadline, progress, cache
        )

    def compile(
        self, calls: float, is_better: Callable[[Cost], bool], compiling: CompileOptions
    ) -> tuple[FilterRun, CompiledModel | None]:
        """The filtered root and, unless that is refuted or time is up, the program.

        Predicates are tabulated for as many `calls`.
        """
        options, deadline = self._options, self._deadline
        if calls and self._deferred:
            self._filter.add(self._deferred)
            self._deferred = []
        root = self._filter.build(calls)
        # The Python engine's pointers belong to its search, which filters the root itself.
        if options.engine == "native":
            root.filter("maxrpc" if options.level == "auto" else str(options.level), self._derives)
        if not root.refuted and not root.out_of_time:
            with suppress(OutOfTime), deadline.watched():
                others = [*self._deferred, *self._others, *self._objective_check(is_better)]
                return root, CompiledModel(root, others, compiling)
        return root, None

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
