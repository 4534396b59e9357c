"""Sets of values as the filter has them, as the kernel has them, and as a row has one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._basics import bitsets
from .._compile.predicates import Positions
from .._compile.program import Code
from .._compile.subproblem import Restriction
from .._filter.left import values_left
from .._filter.verdict import Possible
from .._filter.workspace import WipeOut, Workspace
from .._model import Ranges

Cells = int | Ranges  # A mask for a listed variable of the kernel, and values for an interval.


class Coding:
    """The filter has a mask unless a range was declared vast. The kernel may list either kind."""

    def __init__(self, work: Workspace, code: Code) -> None:
        self._work = work
        self.are_listed = list(map(code.is_listed, range(len(work.domains))))
        self._are_vast = [domain.is_vast for domain in work.model.domains]
        self.free = {x for x in work.unlisted if self.are_listed[x]}  # Search never sees these.

    def to_cells(self, x: int, values: int | Ranges) -> Cells:
        """Those of them that the variable was compiled with. It is not free."""
        work, domain = self._work, self._work.domains[x]
        if self.are_listed[x]:
            return work.mask(x) & (values if isinstance(values, int) else domain.mask_of(values))
        if isinstance(values, int):
            return Ranges.of(bitsets.select(domain.keys, values & work.mask(x)))
        return values & values_left(work, x)

    def from_cells(self, x: int, cells: Cells) -> int | Ranges:
        domain = self._work.domains[x]
        if isinstance(cells, int):
            return domain.subset(cells) if self._are_vast[x] else cells
        return cells if self._are_vast[x] else domain.mask_of(cells)

    def restrictions(self, within: Possible) -> dict[int, Restriction]:
        """Those that take away a value that was compiled.

        Raises WipeOut, with the variable, if one takes all.
        """
        cells = {x: self.to_cells(x, own) for x, own in within.items() if x not in self.free}
        for x, values in (*cells.items(), *self.free_values(within)):
            if not values:
                raise WipeOut(x)
        size = self._work.size
        return {x: as_restriction(own) for x, own in cells.items() if _size(own) < size(x)}

    def free_values(self, within: Possible) -> Iterator[tuple[int, Ranges]]:
        for x in sorted(self.free):
            values, wanted = self._work.domains[x].ranges, within.get(x)
            yield x, values & wanted if isinstance(wanted, Ranges) else values


def _size(cells: Cells) -> int:
    return cells.bit_count() if isinstance(cells, int) else len(cells)


def as_restriction(cells: Cells) -> Restriction:
    return cells if isinstance(cells, int) else cells.runs


def fits(row: Positions, within: Sequence[tuple[int, Restriction]]) -> bool:
    return all(
        own >> row[x] & 1 if isinstance(own, int) else any(a <= row[x] <= b for a, b in own)
        for x, own in within
    )
