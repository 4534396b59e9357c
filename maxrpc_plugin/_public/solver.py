"""`Solver`: one model, and many questions."""

from __future__ import annotations

import threading
import time
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, LimitReached, ModelError, OptionError, Options, counted, names_in
from .._compile.options import Apart
from .._costs import Changes, Dialect, Ranking, best_of_all
from .._model import Model
from .._presolve import Added
from .._questions import (
    Census,
    Given,
    OccurringTuples,
    Projection,
    Questioner,
    Refiltering,
    Repairer,
    Sampler,
    alternatives,
)
from .._questions.given import by_variable
from .._search import NO_ANSWER, Answer, Solution, status_of
from .._search.inquiry import Wish
from .chosen import ChosenResult
from .network import Network, model_of
from .results import FilterResult, SolveResult

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import NDArray

_Seconds = float | str | None
_Values = Mapping[Any, Any] | None
_OPTIONS = "level", "time_limit", "memory_limit", "node_limit", "seed", "workers", "search"


def changes_from(solution: Mapping[Any, Any] | SolveResult) -> Changes:
    """A cost: how many variables have other values than in a solution, or in part of one."""
    values = solution.solution if isinstance(solution, SolveResult) else solution
    if values is None or not hasattr(values, "items"):
        raise ModelError(f"changes_from needs a dict of name to value, not {values!r}")
    return Changes(values)


class Solver:
    """Answers question after question on a network, which it keeps as it is now.

    Each takes `given`, a dict of name to a value, or to a set or range of values, that holds for
    that question alone. The options are those of `solve`, and the limits are for each question.

    >>> network = Network()
    >>> network.add_variables("xy", [1, 2, 3])
    >>> network.add_sum("xy", "==", 5)
    >>> Solver(network).filter("solutions", given={"x": 2}).domains
    {'x': [2], 'y': [3]}
    """

    def __init__(self, network: Network, level: str | None = None, **options: Any) -> None:
        self._begin(model_of(network), Dialect(), options | {"level": level})

    def _begin(self, model: Model, dialect: Dialect, options: dict[str, Any]) -> None:
        """For a host too."""
        executor: Executor | None = options.pop("executor", None)
        if unknown := options.keys() - _OPTIONS:
            known = ", ".join([*_OPTIONS, "executor"])
            raise OptionError(f"a Solver has no option {min(unknown)!r}; choose from {known}")
        self._options, self._lock = Options(**options).for_search(), threading.RLock()
        self._model, self._dialect = model.with_constraints(model.constraints), dialect
        self._questioner = Questioner(self._options, executor)
        self._refiltering = Refiltering(self._model, self._questioner)
        self._sampler = Sampler(self._questioner)
        self._repairer = Repairer(self._model, self._questioner, dialect.is_a_rule)

    def solve(
        self, hint: _Values = None, *, given: _Values = None, time_limit: _Seconds = None
    ) -> SolveResult:
        """A solution, or the best if the model has an objective. `hint` has values to try first.

        If there is none, `core` has the names of some given values that cannot all hold.
        """
        with self._turn(given, time_limit) as (choices, deadline):
            return self._best(self._model, choices, hint, deadline)

    def filter(
        self, level: str = "maxrpc", *, given: _Values = None, time_limit: _Seconds = None
    ) -> FilterResult:
        """As `filter_domains`. Level "solutions" leaves exactly the values that are possible."""
        with self._turn(given, time_limit) as (choices, deadline):
            own = self._options
            options = Options(level, memory_limit=own.memory_limit, seed=own.seed).for_filtering()
            found = self._refiltering.findings(choices, options, deadline)
            return ChosenResult(
                found, self._refiltering, choices, self._dialect, self._lock, _file=Added({})
            )

    def minimize(
        self, *costs: Any, hint: _Values = None, given: _Values = None, time_limit: _Seconds = None
    ) -> SolveResult:
        """The solution that costs least. A later cost only breaks the ties of those before it."""
        with self._turn(given, time_limit) as (choices, deadline):
            return self._optimum(costs, False, choices, hint, deadline)

    def maximize(
        self, *costs: Any, hint: _Values = None, given: _Values = None, time_limit: _Seconds = None
    ) -> SolveResult:
        """The same for the greatest."""
        with self._turn(given, time_limit) as (choices, deadline):
            return self._optimum(costs, True, choices, hint, deadline)

    def alternatives(
        self,
        cost: Any = None,
        apart: int = 1,
        on: Iterable[Any] | None = None,
        *,
        given: _Values = None,
        time_limit: _Seconds = None,
    ) -> Iterator[dict[Hashable, Any]]:
        """Yields the cheapest solution that differs from each earlier one in `apart` variables.

        Only those `on` count. A limit raises `LimitReached`, and your own time is not counted.
        """
        with self._turn(given, time_limit) as (choices, deadline):
            if not isinstance(apart, Integral) or apart < 1:
                raise OptionError(f"apart must be a whole number, 1 or more, not {apart!r}")
            model, key, variables = self._model, None, self._variables(on)
            if cost is not None:
                ranking = self._ranking([cost], False, choices, deadline)
                model, key = ranking.model, None if ranking.model.objective else ranking.key
            distance = Apart(variables, min(int(apart), len(variables) + 1))
            found = alternatives(self._questioner, model, choices, distance, deadline, key)
            return self._one_by_one(found, deadline, time.perf_counter())

    def repair(
        self, soft: Any = None, *, given: _Values = None, time_limit: _Seconds = None
    ) -> SolveResult:
        """The assignment that violates the `soft` rules least, and keeps the others.

        `soft` is a dict of rule to weight. Without it, each constraint has the weight 1.
        """
        from .._explain import Violations

        with self._turn(given, time_limit) as (choices, deadline):
            answer, violated, model = self._repairer.repair(soft, choices, deadline)
            costs = None if violated is None else [answer.objective]
            listed = None if violated is None else Violations(violated)
            return self._result(answer, model, choices, deadline, objectives=costs, violated=listed)

    def count(
        self, on: Iterable[Any] | None = None, *, given: _Values = None, time_limit: _Seconds = None
    ) -> int:
        """How many solutions there are, or how many distinct projections `on` some variables.

        A limit raises `LimitReached`, which has a `lower_bound`.
        """
        with self._turn(given, time_limit) as (choices, deadline):
            return Census(self._questioner, self._projection(on, choices), deadline).count()

    def sample(
        self,
        n: int,
        seed: int = 0,
        on: Iterable[Any] | None = None,
        *,
        given: _Values = None,
        time_limit: _Seconds = None,
    ) -> list[dict[Hashable, Any]]:
        """So many of those, drawn independently and exactly uniformly. A limit raises."""
        with self._turn(given, time_limit) as (choices, deadline):
            if not isinstance(n, Integral) or n < 0:
                raise OptionError(f"n must be a whole number, 0 or more, not {n!r}")
            if not isinstance(seed, Integral):
                raise OptionError(f"seed must be a whole number, not {seed!r}")
            asked = self._projection(on, choices)
            solutions = self._sampler.sample(asked, int(n), int(seed), deadline) if n else []
            if n and not solutions:
                raise ModelError(
                    "there is no solution to sample; solve() gives the choices to blame"
                )
            names = [self._model.names[x] for x in asked.shown]
            if names != self._model.names:
                solutions = [{name: own[name] for name in names} for own in solutions]
            return list(map(self._dialect.by_name, solutions))

    def table(
        self, on: Iterable[Any] | None = None, *, given: _Values = None, time_limit: _Seconds = None
    ) -> dict[Hashable, NDArray[Any]]:
        """All of those, as a NumPy array for each name, which `pandas.DataFrame` takes."""
        with self._turn(given, time_limit) as (choices, deadline):
            asked = self._projection(on, choices)
            columns = Census(self._questioner, asked, deadline).table()
            names = (self._model.names[x] for x in asked.shown)
            return self._dialect.by_name(dict(zip(names, columns)))

    def _projection(self, on: Any, given: Given) -> Projection:
        return Projection.of(self._model, given, None if on is None else self._variables(on))

    def __repr__(self) -> str:
        variables, constraints = len(self._model.variables()), len(self._model.constraints)
        sizes = counted(variables, "variable"), counted(constraints, "constraint")
        return "<Solver for {} and {}>".format(*sizes)

    @contextmanager
    def _turn(self, given: _Values, time_limit: _Seconds) -> Iterator[tuple[Given, Deadline]]:
        """Threads take turns."""
        with self._lock, self._dialect.at_work():
            limit = self._options.time_limit if time_limit is None else time_limit
            deadline = Deadline(Options(time_limit=limit).for_filtering().time_limit)  # type: ignore[arg-type]
            yield Given.read(self._model, given, self._dialect), deadline

    def _variables(self, on: Any) -> tuple[int, ...]:
        model, name = self._model, self._dialect.name
        if on is None:
            return tuple(model.variables())
        keys = names_in(self._dialect.listed(on), model.index)
        return tuple({model.find(name(key)): None for key in keys})

    def _one_by_one(
        self, solutions: Iterator[Solution], deadline: Deadline, paused_at: float
    ) -> Iterator[Solution]:
        while True:
            with self._lock, self._dialect.at_work():
                deadline.extend(time.perf_counter() - paused_at)
                try:
                    solution = next(solutions, None)
                except LimitReached as limit:
                    limit.solutions = list(map(self._shown, limit.solutions))
                    raise
            if solution is None:
                return
            paused_at = time.perf_counter()
            yield self._shown(solution)

    def _optimum(
        self,
        costs: tuple[Any, ...],
        maximize: bool,
        given: Given,
        hint: _Values,
        deadline: Deadline,
    ) -> SolveResult:
        if not costs:
            model = self._model.with_constraints(self._model.constraints)
            if model.objective is None:
                raise ModelError("the model has no objective, so give a cost")
            model.objective = model.objective._replace(maximize=maximize)
            return self._best(model, given, hint, deadline)
        ranking = self._ranking(costs, maximize, given, deadline)
        model, hints = ranking.model, self._hints(hint)
        if model.objective:
            answer = self._questioner.best(model, given, deadline, hints).answer()
            if answer.solution is not None and answer.objective is not None:
                ranking.check(answer.solution, answer.objective)
            answer = answer._replace(bound=ranking.first_bound(answer.bound))
        else:
            answer = self._by_listing(ranking, given, deadline)
        values = None if answer.solution is None else ranking.values(answer.solution)
        answer = answer._replace(objective=values[0] if values else None)
        answer = answer._replace(bound=answer.objective) if answer.complete else answer
        return self._result(answer, model, given, deadline, objectives=values)

    def _ranking(
        self, costs: Sequence[Any], maximize: bool, given: Given, deadline: Deadline
    ) -> Ranking:
        ranking = Ranking(costs, self._model, maximize, self._dialect)
        occurring = OccurringTuples(self._model, self._options, given)
        ranking.tabulate(deadline, self._options.memory_limit, occurring)
        return ranking

    def _by_listing(self, ranking: Ranking, given: Given, deadline: Deadline) -> Answer:
        listing = self._questioner.solutions(ranking.model, given, Wish(given.within), deadline)
        best = best_of_all(listing, ranking.key, deadline)
        return NO_ANSWER._replace(
            status=status_of(best.solution is not None, best.is_complete, True),
            solution=best.solution,
            solutions=best.improvements,
            complete=best.is_complete,
            seconds={"read": 0.0, "build": 0.0, "search": best.seconds},
        )

    def _best(self, model: Model, given: Given, hint: _Values, deadline: Deadline) -> SolveResult:
        """By the model's own objective, if it has one."""
        answer = self._questioner.best(model, given, deadline, self._hints(hint)).answer()
        answer = answer._replace(
            objective=model.shown(answer.objective), bound=model.shown(answer.bound)
        )
        cost = answer.objective
        costs = None if cost is None else list(cost) if isinstance(cost, tuple) else [cost]
        return self._result(answer, model, given, deadline, objectives=costs)

    def _hints(self, hint: _Values) -> dict[int, Any]:
        model = self._model
        return {
            x: model.domains[x].values[model.positions_of(x, value)[0]]
            for x, value in by_variable(model, hint, self._dialect, "the hint")
        }

    def _result(
        self, answer: Answer, model: Model, given: Given, deadline: Deadline, **more: Any
    ) -> SolveResult:
        if answer.status == "unsat":
            variables, is_minimal = self._questioner.core(model, given, deadline)
            more["core"] = [model.names[x] for x in variables]
            answer = answer._replace(complete=is_minimal)
        elif answer.solution is not None:
            answer = answer._replace(solution=self._shown(answer.solution))
        return SolveResult(**answer.public_fields(), **more)

    def _shown(self, solution: Solution) -> Solution:
        return self._dialect.by_name(self._model.without_holes(solution))
