"""Constraints given by an expression or by tuples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from ..evaluation import Assignment, truth_function, value_of, values_of
from ..expression import Expression, normalised, substituted
from ..ranges import Ranges
from ..tuples import Tuples
from .base import Constraint, OnVariables


class Formula:
    """An expression on the variables 0, 1, ..., shared by all constraints of that shape."""

    def __init__(self, shape: Expression) -> None:
        self.shape = shape

    @cached_property
    def test(self) -> Callable[[Assignment], int]:
        return truth_function(self.shape)


class Intension(OnVariables):
    predicate: Constraint | None = None  # The user's own, if it has been traced from that.

    def __init__(self, formula: Formula, scope: tuple[int, ...]) -> None:
        self.formula = formula
        self.scope = scope  # Distinct.

    @property
    def expression(self) -> Expression:
        expression: Expression = substituted(self.formula.shape, lambda p: ("var", self.scope[p]))
        return expression

    def holds(self, values: Assignment) -> bool:
        return bool(self.formula.test([values[x] for x in self.scope]))


class Membership(Constraint):
    def __init__(self, item: Expression, members: Ranges) -> None:
        self.item = item
        self.members = members

    def _holds(self, values: Assignment) -> bool:
        return value_of(self.item, values) in self.members


class Table(OnVariables):
    def __init__(self, scope: tuple[int, ...], tuples: Tuples, allowed: bool) -> None:
        self.scope = scope  # Distinct.
        self.tuples = tuples
        self.allowed = allowed  # Otherwise the tuples are the forbidden ones.

    @staticmethod
    def on(items: Sequence[Expression], tuples: Tuples, allowed: bool) -> Table:
        """`items` are constants and variables, which may repeat."""
        scope = tuple([item[1] for item in items if isinstance(item, tuple)])
        if len(set(scope)) == len(items):
            return Table(scope, tuples, allowed)
        shape, scope = normalised(("list", *items))
        assert isinstance(shape, tuple)
        return Table(scope, tuples.fitting(shape[1:]), allowed)

    def holds(self, values: Assignment) -> bool:
        return self.tuples.match(tuple([values[x] for x in self.scope])) == self.allowed


class HybridTable(OnVariables):
    """Each row is an expression, in which `("var", i)` stands for column i."""

    def __init__(self, scope: tuple[int, ...], rows: list[Expression], allowed: bool) -> None:
        self.scope = scope
        self.rows = rows
        self.allowed = allowed

    def _holds(self, values: Assignment) -> bool:
        columns = [values[x] for x in self.scope]
        return any(value_of(row, columns) for row in self.rows) == self.allowed


class Instantiation(Constraint):
    def __init__(self, items: list[Expression], wanted: list[int]) -> None:
        self.items = items
        self.wanted = wanted

    def _holds(self, values: Assignment) -> bool:
        return values_of(self.items, values) == self.wanted
