"""Constraints that compare their items."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, repeat

from ..evaluation import Assignment, compare, values_of
from ..expression import Expression
from .base import Constraint


class AllDifferent(Constraint):
    def __init__(self, items: list[Expression], exceptions: Sequence[int] = ()) -> None:
        self.items = items
        self.exceptions = exceptions

    def _holds(self, values: Assignment) -> bool:
        taken = values_of(self.items, values)
        if self.exceptions:
            taken = [value for value in taken if value not in self.exceptions]
        return len(set(taken)) == len(taken)


class AllDifferentLists(Constraint):
    def __init__(self, lists: list[list[Expression]], exceptions: Sequence[list[int]] = ()) -> None:
        self.lists = lists
        self.exceptions = exceptions

    def _holds(self, values: Assignment) -> bool:
        rows = (values_of(items, values) for items in self.lists)
        taken = [tuple(row) for row in rows if row not in self.exceptions]
        return len(set(taken)) == len(taken)


class AllEqual(Constraint):
    def __init__(self, items: list[Expression], exceptions: Sequence[int] = ()) -> None:
        self.items = items
        self.exceptions = exceptions

    def _holds(self, values: Assignment) -> bool:
        return len(set(values_of(self.items, values)).difference(self.exceptions)) <= 1


class Ordered(Constraint):
    """Each item, plus its length if there are any, stands in `order` to the next."""

    def __init__(
        self, items: list[Expression], order: str, lengths: list[Expression] | None = None
    ) -> None:
        self.items = items
        self.order = order
        self.lengths = lengths

    def _holds(self, values: Assignment) -> bool:
        gaps = values_of(self.lengths, values) if self.lengths else repeat(0)
        pairs = pairwise(values_of(self.items, values))
        return all(compare(self.order, a + gap, b) for (a, b), gap in zip(pairs, gaps))


class Lex(Constraint):
    def __init__(self, lists: list[list[Expression]], order: str) -> None:
        self.lists = lists
        self.order = order

    def _holds(self, values: Assignment) -> bool:
        rows = [values_of(items, values) for items in self.lists]
        return all(compare(self.order, *pair) for pair in pairwise(rows))
