"""What a search has found."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

from .._basics import LimitReached, counted
from .._model import Cost


class Answer(NamedTuple):
    """The fields of the public `SolveResult`."""

    status: Literal["sat", "unsat", "optimal", "unknown"]
    solution: dict[Hashable, Any] | None
    solutions: int
    nodes: int
    complete: bool
    seconds: dict[str, float]
    checks: int | None
    objective: Cost | None
    statistics: dict[str, Any] | None = None  # Only the kernel keeps them.


def limit_reached(
    nodes: int, found: int, solutions: list[dict[Hashable, Any]], cause: str = ""
) -> LimitReached:
    error = LimitReached(
        f"{cause or 'a limit'} ended the search after {counted(nodes, 'node')} and "
        f"{counted(found, 'solution')}; there may be more"
    )
    error.solutions = solutions
    return error
