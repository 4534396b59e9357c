"""`MaxRPCSolver`: our search as a python-constraint solver."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import constraint as host

from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, OptionError, Options, checked
from maxrpc_plugin._compile import CompileOptions
from maxrpc_plugin._search import Counts, SearchRun, statistics_of

from ._host import domain_like
from ._host_search import DEFAULT_SOLVER, HostSearch
from ._kinds import is_foreign
from ._tiny import MOST_TUPLES_FOR_ALL, MOST_TUPLES_FOR_ONE, is_for_the_host
from ._translate import Translator

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LIKE_THE_HOST = CompileOptions(
    evaluates_expressions=True,
    lists_every_domain=True,
    last_value_first=True,
    starts_with_a_trial=True,
)
_Search = SearchRun | HostSearch
_USUAL = Options().for_search()


class MaxRPCSolver(host.Solver):  # type: ignore[misc]
    """A solver for any Problem. The options are those of `maxrpc_plugin.solve`.

    Like the host it tries a domain's last value first, unless `shuffle` orders them by `seed`.
    A time or node limit raises `maxrpc_plugin.LimitReached`, so it never looks like "no solution".
    """

    _counts: list[Counts] | None = None

    def __init__(
        self,
        level: str | None = None,
        *,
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
        self._executor, self._shuffle = executor, shuffle
        method = level, engine, algorithm, heuristic, time_limit, memory_limit
        self._options = checked(Options.for_search, *method, search, node_limit, seed, workers)
        self._is_usual = self._options == _USUAL and not shuffle and executor is None

    @property
    def statistics(self) -> dict[str, Any] | None:
        """Of the latest search, as on a SolveResult. None if the host's own search was used."""
        return statistics_of(self._counts)

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        self._counts = None
        if self._is_usual and is_for_the_host(domains, constraints, MOST_TUPLES_FOR_ONE):
            solution = DEFAULT_SOLVER.getSolution(domains, constraints, vconstraints)
            return solution and dict.fromkeys(domains) | solution
        with self._counting(self._search(domains, constraints)) as search:
            return search.solution()

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> list[Any]:
        self._counts = None
        if self._is_usual and is_for_the_host(domains, constraints, MOST_TUPLES_FOR_ALL):
            solutions = DEFAULT_SOLVER.getSolutions(domains, constraints, vconstraints)
            return list(map(dict.fromkeys(domains).__or__, solutions))
        with self._counting(self._search(domains, constraints)) as search:
            return search.all_solutions()

    def getSolutionIter(
        self, domains: Any, constraints: Any, vconstraints: Any
    ) -> Iterator[dict[Hashable, Any]]:
        self._counts = None
        search = self._search(domains, constraints)
        return self._counted(search, search.iterate())

    def _counted(self, search: _Search, solutions: Iterator[Any]) -> Iterator[Any]:
        with self._counting(search):
            yield from solutions

    @contextmanager
    def _counting(self, search: _Search) -> Iterator[_Search]:
        try:
            yield search
        finally:
            self._counts = search.counts() if isinstance(search, SearchRun) else None

    def _search(self, domains: Any, constraints: Any) -> _Search:
        if self._shuffle:
            sample = random.Random(int(self._options.seed)).sample
            domains = {x: domain_like(own, sample(own, len(own))) for x, own in domains.items()}
        for constraint, _ in constraints:
            if is_foreign(constraint):
                return HostSearch(domains, constraints, self._options)
        translator = Translator(domains)
        for constraint, scope in constraints:
            translator.add(constraint, scope)
        return SearchRun(
            translator.model,
            self._options,
            self._executor,
            compiling=_LIKE_THE_HOST,
        )
