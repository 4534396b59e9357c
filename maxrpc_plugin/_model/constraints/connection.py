"""Constraints that pick an item, or whose values are the indices of items.

A `rank` says which index is meant if several would do: "any", "first" or "last".
"""

from itertools import product
from typing import Any, NamedTuple, TypeVar

from ..evaluation import Assignment, meets, value_of, values_of
from ..expression import Condition, Expression
from .base import Constraint

_T = TypeVar("_T")


def _ranked(places: list[_T], rank: str) -> list[_T]:
    return {"any": places, "first": places[:1], "last": places[-1:]}[rank]


class Element(Constraint):
    """The item at `indices` meets the condition or, with no indices, some item does."""

    def __init__(
        self,
        items: list[Expression],
        axes: list[range],
        indices: list[Expression],
        condition: Condition,
        rank: str = "any",
    ) -> None:
        self.items = items  # A matrix is listed row by row.
        self.axes = axes
        self.indices = indices
        self.condition = condition
        self.rank = rank
        # A table of distances is long, and recurs in hundreds of constraints.
        self.is_of_integers = set(map(type, items)) == {int}

    def operands(self) -> list[Any]:
        return [[] if self.is_of_integers else self.items, self.indices, self.condition]

    def _holds(self, values: Assignment) -> bool:
        numbers: list[Any] = self.items if self.is_of_integers else values_of(self.items, values)
        if self.indices and self.rank == "any":
            place = 0
            for index, axis in zip(values_of(self.indices, values), self.axes):
                if index not in axis:
                    return False
                place = place * len(axis) + axis.index(index)
            return meets(numbers[place], self.condition, values)
        cells = zip(product(*self.axes), numbers)
        places = [place for place, value in cells if meets(value, self.condition, values)]
        if not self.indices:
            return bool(places)
        return tuple(values_of(self.indices, values)) in _ranked(places, self.rank)


class Extremum(Constraint):
    def __init__(self, name: str, items: list[Expression], condition: Condition) -> None:
        self.name = name  # "min" or "max"
        self.items = items
        self.condition = condition

    def _holds(self, values: Assignment) -> bool:
        return meets(value_of((self.name, *self.items), values), self.condition, values)


class ExtremumIndex(Constraint):
    """The index of the least or greatest item meets the condition."""

    def __init__(
        self,
        name: str,
        items: list[Expression],
        condition: Condition,
        rank: str = "any",
        start: int = 0,
    ) -> None:
        self.name = name
        self.items = items
        self.condition = condition
        self.rank = rank
        self.start = start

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


class Channel(Constraint):
    """If the i-th of `first` is j, the j-th of `second` is i. The two may be the same."""

    def __init__(self, first: Indexed, second: Indexed) -> None:
        self.first = first
        self.second = second

    def _holds(self, values: Assignment) -> bool:
        back = self.second.evaluated(values)
        return all(back.get(j) == i for i, j in self.first.evaluated(values).items())


class OneHot(Constraint):
    """The only one of `flags` that is 1 is the one at `index`."""

    def __init__(self, flags: Indexed, index: Expression) -> None:
        self.flags = flags
        self.index = index

    def _holds(self, values: Assignment) -> bool:
        raised = [i for i, flag in self.flags.evaluated(values).items() if flag == 1]
        return raised == [value_of(self.index, values)]


class Circuit(Constraint):
    """The nodes that are not their own successors make one circuit, of at least two."""

    def __init__(self, successors: Indexed, size: Expression | None = None) -> None:
        self.successors = successors
        self.size = size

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
