"""All that comes before search: choosing the edges, filtering at the root, and compiling."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from .._basics import Deadline, Options, OutOfTime, Progress, UnsupportedError
from .._engines.predicate_cache import PredicateCache
from .._filter.repeated import RepeatedFilter
from .._filter.run import FilterRun, run_filter
from .._model import (
    Assignment,
    Constraint,
    Cost,
    Membership,
    Model,
    Objective,
    Predicate,
    PythonSource,
    Ranges,
    Unknown,
    Unless,
    WeightedSum,
)
from .._presolve.splitting import pieces
from .compiled import CompiledModel
from .enforcement import is_for_overflow, refusal
from .options import CompileOptions
from .partition import EdgeChoice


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
        self._has_overflowed = False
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
        try:
            return self._compile(calls, is_better, compiling)
        except UnsupportedError as refused:
            if self._has_overflowed or not is_for_overflow(refused):
                raise
        self._has_overflowed = True
        self._filter.add(self._implied_bounds())
        return self._compile(calls, is_better, compiling)

    def _implied_bounds(self) -> list[Constraint]:
        """By all the constraints, of which the root's filter has only some."""
        model = self._model
        constraints = (
            c for c in model.constraints if not isinstance(c, Predicate | WeightedSum | Unless)
        )
        options = self._options._replace(level="ac")
        run = run_filter(model.with_constraints(constraints), options, None, self._deadline)
        bounds: list[Constraint] = []
        for x, domain in enumerate(model.domains):
            if isinstance(domain.values, Ranges) and (
                run.refuted or run.work.size(x) < domain.size
            ):
                bounds.append(
                    Membership(("var", x), Ranges([] if run.refuted else [run.work.bounds(x)]))
                )
                bounds[-1].source = PythonSource(None, "its implied bounds", [model.names[x]])
        return bounds

    def _compile(
        self, calls: float, is_better: Callable[[Cost], bool], compiling: CompileOptions
    ) -> tuple[FilterRun, CompiledModel | None]:
        compiling = compiling._replace(caps_products=self._has_overflowed)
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
                return root, CompiledModel(root, others, compiling, self._model)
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
