"""What the kernel's search and the paper's have in common."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol

from .kernel import native

Stop = Literal["exhausted", "paused", "out of time", "out of memory"]


class Backtracking(Protocol):
    """A search that can pause. Constraints are added before its first `run`."""

    def add_sum(
        self, scope: Sequence[int], weights: Sequence[Sequence[int]], low: int, high: int, /
    ) -> None:
        """There is a weight for each position of each variable."""

    def add_predicates(
        self, scopes: Sequence[Sequence[int]], answers: list[native.CachedPredicate], /
    ) -> None:
        """They are enforced by forward checking."""

    def add_callback(self, scope: Sequence[int], narrow: Callable[[list[int]], None], /) -> None:
        """`narrow` takes positions out of the masks that it is given."""

    def on_recall(self, tell: Callable[[int], None], most_solutions: int, /) -> None:
        """Up to so many solutions, it may tell how many binary predicates' results it reuses."""

    def run(
        self,
        solutions: int,
        nodes: int,
        pause_after: float,
        seconds: float,
        progress: Callable[[int], None] | None,
        /,
    ) -> Stop:
        """Pauses after so many more solutions, or so many nodes in all. With none, it counts."""

    def take_solutions(self) -> bytes:
        """The rows since the last call."""

    def bound(self) -> int | None:
        """No row has a lower cost. It may be asked during a run."""

    def nodes(self) -> int: ...

    def count(self) -> int: ...

    def statistics(self) -> dict[str, Any]: ...
