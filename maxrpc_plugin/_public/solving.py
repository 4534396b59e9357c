"""`solve` and `iter_solutions`."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from .._backends import Driver, backend_named
from .._basics import DEFAULT_MEMORY_LIMIT, Options
from .network import Network, model_of
from .results import SolveResult

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
    network: Network,
    level: str | None = None,
    *,
    count: bool = False,
    solver: str = "maxrpc",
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
) -> SolveResult:
    """Finds a solution, the best one if there is an objective, or with `count` counts them all.

    `level` is kept at every node, and is "auto" unless an engine or algorithm says otherwise.
    `search` is "default" or the paper's "plain". `workers` are threads, and 0 takes every core.
    With an `executor`, they are the tasks that are out at a time. With `solver="cpsat"` the
    network is filtered at `level`, and then solved by OR-Tools.
    """
    method = level, engine, algorithm, heuristic, time_limit, memory_limit
    options = Options(*method, search, node_limit, seed, workers)
    driver = _driver(network, solver, options.for_search(), executor)
    answer = driver.run("count" if count else "first").answer()
    return SolveResult(**answer.public_fields(driver.response.model))


def iter_solutions(
    network: Network,
    level: str | None = None,
    *,
    solver: str = "maxrpc",
    executor: Executor | None = None,
    **options: Any,
) -> Iterator[dict[Hashable, Any]]:
    """Yields each solution once, searching only as they are taken. The options are `solve`'s.

    With an objective, it yields ever better ones, of which the last is optimal.

    Raises `LimitReached`, after the solutions found so far, if a limit cuts the search short.
    The time between two solutions is the caller's, and does not count.
    """
    return _driver(network, solver, Options(level, **options).for_search(), executor).iterate()


def _driver(network: Network, solver: str, options: Options, executor: Executor | None) -> Driver:
    return Driver(
        model_of(network, options.engine), [backend_named(solver, options, executor)], options
    )
