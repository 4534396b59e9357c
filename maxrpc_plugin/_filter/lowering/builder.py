"""Collects the relaxations of one constraint after another, within one budget."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from math import prod

from ..._basics import Memo
from ..._model import (
    Constraint,
    Domain,
    Expression,
    Ranges,
    declared_values,
    definition,
)
from ..relaxations.base import Relaxation
from ..tabulators import Tabulator
from .expressions import ExpressionLowering, NoRelaxation


class Lowered:
    """A constraint implies each of its relaxations, and all of them imply it if `whole`.

    `remark` says why it has no relaxations, if it has none.
    """

    __slots__ = ("relaxations", "remark", "whole")

    def __init__(
        self, relaxations: Sequence[Relaxation], whole: bool = True, remark: str = ""
    ) -> None:
        self.relaxations, self.whole, self.remark = relaxations, whole, remark


class RelaxationBuilder:
    def __init__(self, domains: Sequence[Domain]) -> None:
        self.domains = domains
        self.relaxations: list[Relaxation] = []
        self.whole = True  # Cleared if the relaxations say less than the constraint.
        self.on_two: dict[Hashable, Tabulator] = {}
        self._values: dict[Expression, Ranges | None] = {}
        self.shared = Memo()  # For what is made once for all constraints.
        # For breaking constraints into more pieces than they have items.
        self._effort_left = 3e6

    @cached_property
    def expressions(self) -> ExpressionLowering:
        return ExpressionLowering(self.domains)

    def values(self, item: Expression) -> Ranges:
        """The declared values of an integer variable or constant."""
        if item not in self._values:
            self._values[item] = declared_values([item], self.domains)
        if not (values := self._values[item]):
            raise NoRelaxation("it needs integer variables or constants")
        return values

    def require(self, expression: Expression, variables: Sequence[int] = ()) -> None:
        self.relaxations += self.expressions.relaxations(expression, variables)

    def require_definition(self, constraint: Constraint) -> None:
        for expression in definition(constraint, self.domains):
            self.require(expression)

    def require_pieces(self, count: int, pieces: Iterable[Expression]) -> None:
        """Requires up to `count` expressions, or none if the effort for such pieces is spent."""
        relaxations, effort, made = list[Relaxation](), 150.0 * count, 0
        for piece in pieces:
            if effort > self._effort_left:
                break
            relaxations += (own := self.expressions.relaxations(piece))
            made += 1
            if len(own) == 1 and len(own[0].scope) <= 2:
                cells = prod([self.domains[x].size for x in own[0].scope])
                effort += cells / 150 if cells < 2**30 else 0
        if effort > self._effort_left:
            self.whole = False
            if not self.relaxations:
                raise NoRelaxation("it has too many pairs to go through")
            return
        self._effort_left -= effort - 150 * (count - made)
        self.relaxations += relaxations

    def afford(self, terms: int) -> None:
        """For expressions with far more terms than the constraint has items."""
        if 15 * terms > self._effort_left:
            raise NoRelaxation("it has too many terms to go through")
        self._effort_left -= 15 * terms
