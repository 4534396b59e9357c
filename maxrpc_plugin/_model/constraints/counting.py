"""Constraints that add up or count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..evaluation import Assignment, meets, values_of
from ..expression import Condition, Expression
from .base import Constraint


class Sum(Constraint):
    def __init__(self, terms: list[Expression], condition: Condition) -> None:
        self.terms = terms
        self.condition = condition

    def _holds(self, values: Assignment) -> bool:
        return meets(sum(values_of(self.terms, values)), self.condition, values)


class Count(Constraint):
    """How many items take one of the `wanted` values."""

    def __init__(
        self, items: list[Expression], wanted: list[Expression], condition: Condition
    ) -> None:
        self.items = items
        self.wanted = wanted
        self.condition = condition

    def _holds(self, values: Assignment) -> bool:
        wanted = set(values_of(self.wanted, values))
        count = sum(value in wanted for value in values_of(self.items, values))
        return meets(count, self.condition, values)


class NValues(Constraint):
    """How many different values the items take."""

    def __init__(
        self, items: list[Expression], condition: Condition, exceptions: Sequence[int] = ()
    ) -> None:
        self.items = items
        self.condition = condition
        self.exceptions = exceptions

    def _holds(self, values: Assignment) -> bool:
        taken = set(values_of(self.items, values)).difference(self.exceptions)
        return meets(len(taken), self.condition, values)


class Cardinality(Constraint):
    """How often each `wanted` value occurs. If `closed`, no other value does."""

    def __init__(
        self,
        items: list[Expression],
        wanted: list[Expression],
        occurs: list[Condition],
        closed: bool = False,
    ) -> None:
        self.items = items
        self.wanted = wanted
        self.occurs = occurs
        self.closed = closed

    def _holds(self, values: Assignment) -> bool:
        counts, wanted = Counter(values_of(self.items, values)), values_of(self.wanted, values)
        if self.closed and not counts.keys() <= set(wanted):
            return False
        return all(meets(counts[value], own, values) for value, own in zip(wanted, self.occurs))
