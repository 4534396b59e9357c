"""What one question asks of a compiled model, in the kernel's terms."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._engines.kernel import native

# A mask for a listed variable, and the runs of its values for an interval.
Restriction = int | Sequence[tuple[int, int]]


class Subproblem(NamedTuple):
    within: Mapping[int, Restriction] = {}
    rank: int = 0  # Of the objective, which has one variable for each.
    cost_to_beat: int | None = None
    hint: Sequence[tuple[int, int]] = ()  # Variables, each with the cell to try first.
    avoided: bytes = b""  # Earlier solutions, with a cell for each variable of `Apart`.

    def narrowed(self, within: Mapping[int, Restriction]) -> "Subproblem":
        """Each restriction takes the place of any that its variable has had."""
        return self._replace(within={**self.within, **within})

    def pose(self, kernel: native.Search) -> None:
        kernel.pose(dict(self.within), self.rank, self.cost_to_beat, self.avoided)
        kernel.prefer(self.hint)
