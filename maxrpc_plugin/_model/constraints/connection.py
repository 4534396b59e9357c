"""Constraints that pick an item, or whose values are the indices of items.

A `rank` says which index is meant if several would do: "any", "first" or "last".
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeVar

from ..evaluation import Assignment, meets, value_of, values_of
from ..expression import Condition, Expression
from .base import Constraint

_T = TypeVar("_T")


def _ranked(places: list[_T], rank: str) -> list[_T]:
    return {"any": places, "first": places[:1], "last": places[-1:]}[rank]


@dataclass(slots=True, eq=False, repr=False)
class Element(Constraint):
    """The item at `indices` meets the condition or, with no indices, some item does."""

    items: list[Expression]  # A matrix is listed row by row.
    axes: list[range]
    indices: list[Expression]
    condition: Condition
    rank: str = "any"

    def _holds(self, values: Assignment) -> bool:
        cells = zip(product(*self.axes), values_of(self.items, values))
        places = [place for place, value in cells if meets(value, self.condition, values)]
        if not self.indices:
            return bool(places)
        return tuple(values_of(self.indices, values)) in _ranked(places, self.rank)


@dataclass(slots=True, eq=False, repr=False)
class Extremum(Constraint):
    name: str  # "min" or "max"
    items: list[Expression]
    condition: Condition

    def _holds(self, values: Assignment) -> bool:
        return meets(value_of((self.name, *self.items), values), self.condition, values)


@dataclass(slots=True, eq=False, repr=False)
class ExtremumIndex(Constraint):
    """The index of the least or greatest item meets the condition."""

    name: str
    items: list[Expression]
    condition: Condition
    rank: str = "any"
    start: int = 0

    def _holds(self, values: Assignment) -> bool:
        numbers = values_of(self.items, values)
        extremum = min(numbers) if self.name == "min" else max(numbers)
        places = [i for i, number in enumerate(numbers, self.start) if number == extremum]
        return any([meets(i, self.condition, values) for i in _ranked(places, self.rank)])  # noqa: C419


class Indexed(NamedTuple):
    items: list[Expression]
    axis: range

    def evaluated(self, values: Assignment) -> dict[int, int]:
        return dict(zip(self.axis, values_of(self.items, values)))


@dataclass(slots=True, eq=False, repr=False)
class Channel(Constraint):
    """If the i-th of `first` is j, the j-th of `second` is i. The two may be the same."""

    first: Indexed
    second: Indexed

    def _holds(self, values: Assignment) -> bool:
        back = self.second.evaluated(values)
        return all(back.get(j) == i for i, j in self.first.evaluated(values).items())


@dataclass(slots=True, eq=False, repr=False)
class OneHot(Constraint):
    """The only one of `flags` that is 1 is the one at `index`."""

    flags: Indexed
    index: Expression

    def _holds(self, values: Assignment) -> bool:
        raised = [i for i, flag in self.flags.evaluated(values).items() if flag == 1]
        return raised == [value_of(self.index, values)]


@dataclass(slots=True, eq=False, repr=False)
class Circuit(Constraint):
    """The nodes that are not their own successors make one circuit, of at least two."""

    successors: Indexed
    size: Expression | None = None

    def _holds(self, values: Assignment) -> bool:
        following = self.successors.evaluated(values)
        moving = [i for i, j in following.items() if i != j]
        if not moving or set(following.values()) != following.keys():
            return False
        node, length = following[moving[0]], 1
        while node != moving[0]:
            node, length = following[node], length + 1
        return length == len(moving) and (
            self.size is None or value_of(self.size, values) == length
        )
