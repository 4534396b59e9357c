"""`MaxRPCSolver`: our search as a python-constraint solver."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

import constraint as host

from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, Options
from maxrpc_plugin._search import SearchRun

from ._host import Posted
from ._translate import translate

if TYPE_CHECKING:
    from concurrent.futures import Executor


class MaxRPCSolver(host.Solver):  # type: ignore[misc]
    """A solver for any Problem. The options are those of `maxrpc_plugin.solve`.

    A time or node limit raises `maxrpc_plugin.LimitReached`, so it never looks like "no solution".
    """

    def __init__(
        self,
        level: str | None = None,
        *,
        search: str | None = None,
        time_limit: float | None = None,
        node_limit: int | None = None,
        seed: int = 0,
        workers: int | None = None,
        executor: Executor | None = None,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        engine: str = "native",
        algorithm: str | None = None,
        heuristic: str | None = None,
    ) -> None:
        self._executor = executor
        method = level, engine, algorithm, heuristic, time_limit, memory_limit
        self._options = Options(*method, search, node_limit, seed, workers).for_search()

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        return self._prepare(domains, constraints).first().answer().require_complete().solution

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> list[Any]:
        return list(self.getSolutionIter(domains, constraints, vconstraints))

    def getSolutionIter(
        self, domains: Any, constraints: Any, vconstraints: Any
    ) -> Iterator[dict[Hashable, Any]]:
        return self._prepare(domains, constraints).all_solutions()

    def _prepare(self, domains: Any, constraints: Any) -> SearchRun:
        posted = [Posted(constraint, list(scope)) for constraint, scope in constraints]
        return SearchRun(
            translate(domains, posted, preprocessed=True), self._options, self._executor
        )
