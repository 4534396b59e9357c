"""Constraints that compare their items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, repeat

from ..evaluation import Assignment, compare, values_of
from ..expression import Expression
from .base import Constraint


@dataclass(slots=True, eq=False, repr=False)
class AllDifferent(Constraint):
    items: list[Expression]
    exceptions: Sequence[int] = ()

    def _holds(self, values: Assignment) -> bool:
        taken = values_of(self.items, values)
        if self.exceptions:
            taken = [value for value in taken if value not in self.exceptions]
        return len(set(taken)) == len(taken)


@dataclass(slots=True, eq=False, repr=False)
class AllDifferentLists(Constraint):
    lists: list[list[Expression]]
    exceptions: Sequence[list[int]] = ()

    def _holds(self, values: Assignment) -> bool:
        rows = (values_of(items, values) for items in self.lists)
        taken = [tuple(row) for row in rows if row not in self.exceptions]
        return len(set(taken)) == len(taken)


@dataclass(slots=True, eq=False, repr=False)
class AllEqual(Constraint):
    items: list[Expression]
    exceptions: Sequence[int] = ()

    def _holds(self, values: Assignment) -> bool:
        return len(set(values_of(self.items, values)).difference(self.exceptions)) <= 1


@dataclass(slots=True, eq=False, repr=False)
class Ordered(Constraint):
    """Each item, plus its length if there are any, stands in `order` to the next."""

    items: list[Expression]
    order: str
    lengths: list[Expression] | None = None

    def _holds(self, values: Assignment) -> bool:
        gaps = values_of(self.lengths, values) if self.lengths else repeat(0)
        pairs = pairwise(values_of(self.items, values))
        return all(compare(self.order, a + gap, b) for (a, b), gap in zip(pairs, gaps))


@dataclass(slots=True, eq=False, repr=False)
class Lex(Constraint):
    lists: list[list[Expression]]
    order: str

    def _holds(self, values: Assignment) -> bool:
        rows = [values_of(items, values) for items in self.lists]
        return all(compare(self.order, *pair) for pair in pairwise(rows))
