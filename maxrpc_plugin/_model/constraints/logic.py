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
