"""Constraints given by an expression or by tuples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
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


@dataclass(slots=True, eq=False, repr=False)
class Intension(OnVariables):
    formula: Formula
    scope: tuple[int, ...]  # Distinct.

    @property
    def expression(self) -> Expression:
        expression: Expression = substituted(self.formula.shape, lambda p: ("var", self.scope[p]))
        return expression

    def _holds(self, values: Assignment) -> bool:
        return bool(self.formula.test([values[x] for x in self.scope]))


@dataclass(slots=True, eq=False, repr=False)
class Membership(Constraint):
    item: Expression
    members: Ranges

    def _holds(self, values: Assignment) -> bool:
        return value_of(self.item, values) in self.members


@dataclass(slots=True, eq=False, repr=False)
class Table(OnVariables):
    scope: tuple[int, ...]  # Distinct.
    tuples: Tuples
    allowed: bool  # Otherwise the tuples are the forbidden ones.

    @staticmethod
    def on(items: Sequence[Expression], tuples: Tuples, allowed: bool) -> Table:
        """`items` are constants and variables, which may repeat."""
        shape, scope = normalised(("list", *items))
        assert isinstance(shape, tuple)
        return Table(
            scope, tuples if len(scope) == len(items) else tuples.fitting(shape[1:]), allowed
        )

    def _holds(self, values: Assignment) -> bool:
        return self.tuples.match(tuple([values[x] for x in self.scope])) == self.allowed


@dataclass(slots=True, eq=False, repr=False)
class HybridTable(OnVariables):
    """Each row is an expression, in which `("var", i)` stands for column i."""

    scope: tuple[int, ...]
    rows: list[Expression]
    allowed: bool

    def _holds(self, values: Assignment) -> bool:
        columns = [values[x] for x in self.scope]
        return any(value_of(row, columns) for row in self.rows) == self.allowed


@dataclass(slots=True, eq=False, repr=False)
class Instantiation(Constraint):
    items: list[Expression]
    wanted: list[int]

    def _holds(self, values: Assignment) -> bool:
        return values_of(self.items, values) == self.wanted
