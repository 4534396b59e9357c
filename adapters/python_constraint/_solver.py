"""`MaxRPCSolver`: our search as a python-constraint solver."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from maxrpc_plugin._backends import Driver, backend_named, check_solver
from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, Deadline, OptionError, Options, checked
from maxrpc_plugin._compile import CompileOptions
from maxrpc_plugin._search import (
    MOST_VARIABLES_IN_A_TRIAL,
    Counts,
    Trial,
    Tried,
    statistics_of,
    suits_a_trial,
)

from ._arguments import Arguments, OurSolver, preprocessed
from ._host import domain_like
from ._host_search import HostSearch
from ._kinds import is_foreign
from ._problem import all_values, stated_constraints
from ._translate import Translator
from ._trial import for_a_trial

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LIKE_THE_HOST = CompileOptions(
    evaluates_expressions=True, lists_every_domain=True, last_value_first=True
)
_Search = Driver | Trial | HostSearch


class MaxRPCSolver(OurSolver):
    """A solver for any Problem. The options are those of `maxrpc_plugin.solve`.

    Like the host it tries a domain's last value first, unless `shuffle` orders them by `seed`.
    A time or node limit raises `maxrpc_plugin.LimitReached`, so it never looks like "no solution".
    """

    _counts: list[Counts] | None = None

    def __init__(
        self,
        level: str | None = None,
        *,
        solver: str = "maxrpc",
        search: str | None = None,
        time_limit: float | None = None,
        node_limit: int | None = None,
        seed: int = 0,
        shuffle: bool = False,
        workers: int | None = None,
        executor: Executor | None = None,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        engine: str = "native",
        algorithm: str | None = None,
        heuristic: str | None = None,
    ) -> None:
        if not isinstance(shuffle, bool):
            raise OptionError(f"shuffle must be True or False, not {shuffle!r}")
        self._solver, self._executor, self._shuffle = solver, executor, shuffle
        method = level, engine, algorithm, heuristic, time_limit, memory_limit
        self._options = checked(Options.for_search, *method, search, node_limit, seed, workers)
        check_solver(solver, self._options, executor)

    @property
    def statistics(self) -> dict[str, Any] | None:
        """Of the latest search, as on a SolveResult. None if the host's own search was used."""
        return statistics_of(self._counts)

    def arguments_for(self, problem: Any) -> Arguments:
        """As they were stated, with no `vconstraints`. A subclass may expect the usual ones."""
        if type(self) is not MaxRPCSolver:
            return super().arguments_for(problem)
        return problem._variables, stated_constraints(problem), None

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        search = self._search(domains, constraints, vconstraints)
        try:
            return search.solution()
        finally:
            self._counts = search.counts()

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> list[Any]:
        search = self._search(domains, constraints, vconstraints)
        try:
            return search.all_solutions()
        finally:
            self._counts = search.counts()

    def getSolutionIter(
        self, domains: Any, constraints: Any, vconstraints: Any
    ) -> Iterator[dict[Hashable, Any]]:
        search = self._search(domains, constraints, vconstraints)
        return self._counted(search, search.iterate())

    def _counted(self, search: _Search, solutions: Iterator[Any]) -> Iterator[Any]:
        try:
            yield from solutions
        finally:
            self._counts = search.counts()

    def _search(self, domains: Any, entries: Any, index: Any) -> _Search:
        self._counts, options, values = None, self._options, all_values(domains)
        if self._shuffle:
            sample = random.Random(options.seed).sample
            values = {x: sample(own, len(own)) for x, own in values.items()}
        translator = Translator(values, engine=options.engine)

        def full_search(deadline: Deadline | None = None, tried: Tried | None = None) -> Driver:
            backend = backend_named(self._solver, options, self._executor, _LIKE_THE_HOST, tried)
            return Driver(translator.add_all(entries), [backend], options, deadline)

        if self._solver != "maxrpc":
            return full_search()
        may_try = self._executor is None and len(values) <= MOST_VARIABLES_IN_A_TRIAL
        if may_try and suits_a_trial(options) and all(values.values()):
            constraints = for_a_trial(translator.model, values, entries)
            if constraints is not None:
                return Trial(translator.model, constraints, options, full_search)
        if not any(is_foreign(constraint) for constraint, _ in entries):
            return full_search()
        if self._shuffle:
            domains = {x: domain_like(domains[x], own) for x, own in values.items()}
        if index is None:
            domains, entries, _ = preprocessed(domains, entries)
        return HostSearch(domains or {}, entries, options)
