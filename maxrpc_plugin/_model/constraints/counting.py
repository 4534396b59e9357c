"""Constraints that add up or count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ..evaluation import Assignment, meets, values_of
from ..expression import Condition, Expression
from .base import Constraint


@dataclass(slots=True, eq=False, repr=False)
class Sum(Constraint):
    terms: list[Expression]
    condition: Condition

    def _holds(self, values: Assignment) -> bool:
        return meets(sum(values_of(self.terms, values)), self.condition, values)


@dataclass(slots=True, eq=False, repr=False)
class Count(Constraint):
    """How many items take one of the `wanted` values."""

    items: list[Expression]
    wanted: list[Expression]
    condition: Condition

    def _holds(self, values: Assignment) -> bool:
        wanted = set(values_of(self.wanted, values))
        count = sum(value in wanted for value in values_of(self.items, values))
        return meets(count, self.condition, values)


@dataclass(slots=True, eq=False, repr=False)
class NValues(Constraint):
    """How many different values the items take."""

    items: list[Expression]
    condition: Condition
    exceptions: Sequence[int] = ()

    def _holds(self, values: Assignment) -> bool:
        taken = set(values_of(self.items, values)).difference(self.exceptions)
        return meets(len(taken), self.condition, values)


@dataclass(slots=True, eq=False, repr=False)
class Cardinality(Constraint):
    """How often each `wanted` value occurs. If `closed`, no other value does."""

    items: list[Expression]
    wanted: list[Expression]
    occurs: list[Condition]
    closed: bool = False

    def _holds(self, values: Assignment) -> bool:
        counts, wanted = Counter(values_of(self.items, values)), values_of(self.wanted, values)
        if self.closed and not counts.keys() <= set(wanted):
            return False
        return all(meets(counts[value], own, values) for value, own in zip(wanted, self.occurs))
