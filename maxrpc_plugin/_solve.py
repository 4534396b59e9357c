"""`solve` and `iter_solutions`."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from ._errors import LimitReached
from ._network import Network
from ._options import DEFAULT_MEMORY_LIMIT, Options
from ._result import SolveResult
from ._solving import Solving
from ._source import counted

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
    network: Network,
    level: str | None = None,
    *,
    count: bool = False,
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
    """Finds a solution or, with `count`, counts them all.

    `level` is kept at every node, and is "auto" unless an engine or algorithm says otherwise.
    `search` is "default" or the paper's "plain". With an `executor`, `workers` is how many
    subproblems are out at a time.
    """
    method = level, engine, algorithm, heuristic, time_limit, memory_limit
    options = Options(*method, search, node_limit, seed, workers)
    solving = Solving(network, options.for_search(), executor)
    return (solving.count() if count else solving.first()).result()


def iter_solutions(
    network: Network, level: str | None = None, *, executor: Executor | None = None, **options: Any
) -> Iterator[dict[Hashable, Any]]:
    """Yields each solution once, searching only as they are taken. The options are `solve`'s.

    Raises `LimitReached`, after the solutions found so far, if a limit cuts the search short.
    """
    return all_solutions(Solving(network, Options(level, **options).for_search(), executor))


def all_solutions(solving: Solving) -> Iterator[dict[Hashable, Any]]:
    yield from solving.solutions()
    require_answer(solving.result())


def require_answer(result: SolveResult) -> SolveResult:
    if not result.complete:
        raise LimitReached(
            f"a limit ended the search after {counted(result.nodes, 'node')} and "
            f"{counted(result.solutions, 'solution')}; there may be more"
        )
    return result
