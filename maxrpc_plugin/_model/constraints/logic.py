"""Logical combinations of constraints: XCSP3's meta-constraints."""

from __future__ import annotations

from ..evaluation import Assignment, value_of
from .base import Composite, Constraint


class Combination(Composite):
    """An operator of expressions, on the truths of its parts: or, not, xor, iff, imp or if."""

    def __init__(self, operator: str, parts: list[Constraint]) -> None:
        self.operator = operator
        self.parts = parts

    def holds(self, values: Assignment) -> bool:
        truths = (int(part.holds(values)) for part in self.parts)
        return bool(value_of((self.operator, *truths), values))


class Unless(Constraint):
    """A constraint that need hold only where a variable is 0. Only a pass makes one, for search."""

    def __init__(self, switch: int, constraint: Constraint) -> None:
        self.switch = switch
        self.constraint = constraint

    def holds(self, values: Assignment) -> bool:
        return bool(values[self.switch]) or self.constraint.holds(values)

    def variables(self) -> tuple[int, ...]:
        return *self.constraint.variables(), self.switch
