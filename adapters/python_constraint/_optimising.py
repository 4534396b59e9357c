"""`minimize`, `maximize` and `count_solutions`."""

from __future__ import annotations

import copy
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from maxrpc_plugin import SolveResult
from maxrpc_plugin._backends import Driver, backend_named, check_solver
from maxrpc_plugin._basics import Deadline, OptionError, Options
from maxrpc_plugin._compile import CompileOptions
from maxrpc_plugin._search import Solution, status_of

from ._kinds import is_foreign
from ._problem import read_problem
from ._solver import MaxRPCSolver
from ._translate import Translator

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from maxrpc_plugin._costs import Ranking

_FOR_THE_BEST = CompileOptions(starts_with_tables=True)
_FOR_COUNTING = _FOR_THE_BEST._replace(evaluates_expressions=True, lists_every_domain=True)


def minimize(problem: Any, objective: Any, level: str | None = None, **options: Any) -> SolveResult:
    """Finds a solution of a python-constraint Problem that costs least. The problem is untouched.

    `objective` is weights, as in `{"a": 3, "b": 2.5}`; an expression, as in `"a * b - c // 2"`; or
    functions to add up, as in `[(cost, ["a", "b"]), ...]`. The options are those of
    `maxrpc_plugin.solve`. After a limit, the result has the best solution so far.
    """
    return _Question(problem, level, options).best(objective, False)


def maximize(problem: Any, objective: Any, level: str | None = None, **options: Any) -> SolveResult:
    """The same as `minimize`, for the greatest value."""
    return _Question(problem, level, options).best(objective, True)


def count_solutions(problem: Any, level: str | None = None, **options: Any) -> int:
    """How many solutions a Problem has. A time or node limit raises `LimitReached`."""
    return _Question(problem, level, options).count()


class _Question:
    def __init__(self, problem: Any, level: str | None, options: dict[str, Any]) -> None:
        self._started = time.perf_counter()
        self._executor: Executor | None = options.pop("executor", None)
        self._solver: str = options.pop("solver", "maxrpc")
        if unknown := options.keys() - Options._fields:
            known = ", ".join([*Options._fields[1:], "solver", "executor"])
            raise OptionError(f"unknown option {min(unknown)!r}; choose from {known}")
        self._options = Options(level, **options).for_search()
        check_solver(self._solver, self._options, self._executor)
        self._deadline = Deadline(self._options.time_limit)
        self._problem, (domains, entries) = problem, read_problem(problem)
        # With no variables the host has no solution, where the model would have an empty one.
        self._is_ours = bool(domains) and not any(is_foreign(c) for c, _ in entries)
        translator = Translator(domains, engine=self._options.engine)
        self._domains, self._model = domains, translator.add_all(entries)

    def count(self) -> int:
        if not self._is_ours:
            return sum(1 for _ in self._solutions())
        response = self._driver(_FOR_COUNTING).run("count")
        response.require_complete([])
        return response.solutions

    def best(self, objective: Any, maximize: bool) -> SolveResult:
        from maxrpc_plugin._costs import Ranking, warn_of_listing
        from maxrpc_plugin._questions import OccurringTuples

        from ._dialect import HostDialect

        options = self._options
        ranking = Ranking([objective], self._model, maximize, HostDialect(self._domains))
        if self._is_ours:
            ranking.tabulate(
                self._deadline, options.memory_limit, OccurringTuples(self._model, options)
            )
        elif self._domains:
            warn_of_listing("the problem has a constraint of a class of your own")
        self._model = ranking.model
        if self._model.objective is None:
            return self._best_of_all(ranking)
        read_seconds = time.perf_counter() - self._started
        answer = self._driver(_FOR_THE_BEST).run("first").answer(read_seconds)
        if answer.solution is not None and answer.objective is not None:
            ranking.check(answer.solution, answer.objective)
        return SolveResult(**answer.public_fields(self._model))

    def _driver(self, compiling: CompileOptions) -> Driver:
        backend = backend_named(self._solver, self._options, self._executor, compiling)
        return Driver(self._model, [backend], self._options, self._deadline)

    def _solutions(self) -> Iterator[Solution]:
        """As `MaxRPCSolver` lists them, for which it may use the host's search."""
        options = self._options._asdict()
        del options["implied"]
        if self._options.time_limit is not None:
            options["time_limit"] = self._deadline.left()
        twin = copy.copy(self._problem)
        twin.setSolver(MaxRPCSolver(solver=self._solver, executor=self._executor, **options))
        solutions: Iterator[Solution] = twin.getSolutionIter()
        return solutions

    def _best_of_all(self, ranking: Ranking) -> SolveResult:
        from maxrpc_plugin._costs import best_of_all

        read = time.perf_counter() - self._started
        best = best_of_all(self._solutions(), ranking.key, self._deadline)
        solution, improvements, is_complete, _, searching = best
        shown = None if solution is None else ranking.values(solution)[0]
        seconds = {"read": read, "build": 0.0, "search": searching}
        status = status_of(solution is not None, is_complete, True)
        bound = shown if is_complete else None
        return SolveResult(
            status, solution, improvements, 0, is_complete, seconds, objective=shown, bound=bound
        )
