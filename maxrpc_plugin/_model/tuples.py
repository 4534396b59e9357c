"""The rows of a table."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

from .expression import Expression

STAR = -(2**63)  # Where there are stars, this cell matches every value.
Row = tuple[Any, ...]
_MOST_SCANS = 3


class Tuples:
    """Given as rows, or as integer cells row by row; each form is made from the other on demand.

    Constraints may share them. Cells are hashable.
    """

    def __init__(
        self,
        arity: int,
        content: list[Row] | array[int],
        has_stars: bool = False,
        are_integers: bool = True,
    ) -> None:
        self.arity, self.has_stars, self.are_integers = arity, has_stars, are_integers
        self._content = content
        self._scans_left = _MOST_SCANS
        self._fitting: dict[tuple[Expression, ...], Tuples] = {}

    def __len__(self) -> int:
        return len(self._content) // (self.arity if isinstance(self._content, array) else 1)

    def rows(self) -> Iterable[Row]:
        if isinstance(self._content, array):
            return zip(*[iter(self._content)] * self.arity)
        return self._content

    @cached_property
    def cells(self) -> array[int]:
        if isinstance(self._content, array):
            return self._content
        return array("q", chain.from_iterable(self._content))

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
