"""What a search has found."""

from __future__ import annotations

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

    def require_complete(self) -> Answer:
        if not self.complete:
            raise LimitReached(
                f"a limit ended the search after {counted(self.nodes, 'node')} and "
                f"{counted(self.solutions, 'solution')}; there may be more"
            )
        return self
