"""Where the searches of one run come from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

from .._compile.compiled import CompiledModel
from .._compile.subproblem import Subproblem
from .._engines.predicate_cache import PredicateCache
from .._model import Cost
from .components import Components
from .decoding import Decoder
from .sequential import SequentialSearch
from .statistics import Counts

if TYPE_CHECKING:
    from .._engines.backtracking import Backtracking
    from .parallel import ParallelSearch

    Driver = SequentialSearch[Backtracking] | ParallelSearch


class Searches(Protocol):
    compiled: CompiledModel | None  # There is none if the model is refuted, or time is up.
    is_refuted: bool
    decoder: Decoder
    cache: PredicateCache
    subproblem: Subproblem  # Whatever the best cost.
    floor: Cost | None  # No solution is better.
    build_seconds: float

    def start(self, subproblem: Subproblem, nodes: int, tell: Callable[[int], None]) -> Driver:
        """It may raise OutOfTime."""

    def components(self, shown: Sequence[int]) -> Components:
        """They have been posed the subproblem. It may raise OutOfTime."""

    def has_another_way(self, driver: Driver) -> bool:
        """For a search that has been stopped by a limit."""

    def start_afresh(self) -> None:
        """For one that has raised StartAfresh."""

    def counts(self) -> list[Counts]:
        """Of the work before search."""
