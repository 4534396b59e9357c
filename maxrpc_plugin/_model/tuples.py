"""The rows of a table."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from .expression import Expression

STAR = -(2**63)  # Where there are stars, this cell matches every value.
Row = tuple[Any, ...]
_MOST_SCANS, _CELL_BYTES = 3, 8


class Reread(NamedTuple):
    """Packed cells that would take too much memory to keep, and so are made at each use."""

    make: Callable[[], bytes]
    size: int  # In bytes.


class Tuples:
    """Given as rows, or as packed cells; each form is made from the other on demand.

    Constraints may share them. Cells are hashable.
    """

    def __init__(
        self,
        arity: int,
        content: list[Row] | bytes | Reread,
        has_stars: bool = False,
        are_integers: bool = True,
    ) -> None:
        self.arity, self.has_stars, self.are_integers = arity, has_stars, are_integers
        self._content = content
        self._scans_left = _MOST_SCANS
        self._fitting: dict[tuple[Expression, ...], Tuples] = {}

    def __len__(self) -> int:
        if isinstance(content := self._content, list):
            return len(content)
        size = content.size if isinstance(content, Reread) else len(content)
        return size // (_CELL_BYTES * self.arity)

    def rows(self) -> Iterable[Row]:
        if isinstance(self._content, list):
            return self._content
        return zip(*[iter(self.cells())] * self.arity)

    def packed(self) -> bytes:
        """The cells row by row, as the kernel takes them: 64-bit integers."""
        if isinstance(self._content, list):
            return self._packed_rows
        return self._content.make() if isinstance(self._content, Reread) else self._content

    def cells(self) -> Sequence[int]:
        return memoryview(self.packed()).cast("q")

    @cached_property
    def _packed_rows(self) -> bytes:
        return array("q", chain.from_iterable(self.rows())).tobytes()

    @cached_property
    def _members(self) -> set[Row]:
        return set(self.rows())

    def match(self, row: Row) -> bool:
        if not self.has_stars:
            # Most tables are asked once, about the one solution that is reported.
            self._scans_left -= 1
            return row in (self._members if self._scans_left < 0 else self.rows())
        candidates = self.rows()
        for column, value in enumerate(row):
            wanted = value, STAR
            candidates = [own for own in candidates if own[column] in wanted]
        return any(True for _ in candidates)

    def fitting(self, pattern: tuple[Expression, ...]) -> Tuples:
        """The rows that fit the constants and repeats, with a column for each variable 0, 1, ..."""
        if pattern not in self._fitting:
            self._fitting[pattern] = self._fit(pattern)
        return self._fitting[pattern]

    def _fit(self, pattern: tuple[Expression, ...]) -> Tuples:
        star = STAR if self.has_stars else object()
        rows, first = list(self.rows()), dict[int, int]()
        for column, item in enumerate(pattern):
            if isinstance(item, int):
                rows = [row for row in rows if row[column] in (item, star)]
            elif (kept := first.setdefault(item[1], column)) != column:
                rows = [
                    (*row[:kept], row[column], *row[kept + 1 :]) if row[kept] == star else row
                    for row in rows
                    if row[kept] == star or row[column] in (row[kept], star)
                ]
        rows = [tuple([row[column] for column in first.values()]) for row in rows]
        return Tuples(len(first), rows, self.has_stars, self.are_integers)
