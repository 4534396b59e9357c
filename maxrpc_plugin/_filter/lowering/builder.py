"""Collects the views of one constraint after another, within one budget."""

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
from ..tabulators import Tabulator
from ..views.base import View
from .expressions import ExpressionLowering, NoView


class Lowered:
    """A constraint implies each of its views, and all of them imply it if `whole`.

    `remark` says why it has no views, if it has none.
    """

    __slots__ = ("remark", "views", "whole")

    def __init__(self, views: Sequence[View], whole: bool = True, remark: str = "") -> None:
        self.views, self.whole, self.remark = views, whole, remark


class ViewBuilder:
    def __init__(self, domains: Sequence[Domain]) -> None:
        self.domains = domains
        self.views: list[View] = []
        self.whole = True  # Cleared if the views say less than the constraint.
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
            raise NoView("it needs integer variables or constants")
        return values

    def require(self, expression: Expression, variables: Sequence[int] = ()) -> None:
        self.views += self.expressions.views(expression, variables)

    def require_definition(self, constraint: Constraint) -> None:
        for expression in definition(constraint, self.domains):
            self.require(expression)

    def require_pieces(self, count: int, pieces: Iterable[Expression]) -> None:
        """Requires up to `count` expressions, or none if the effort for such pieces is spent."""
        views, effort, made = list[View](), 150.0 * count, 0
        for piece in pieces:
            if effort > self._effort_left:
                break
            views += (own := self.expressions.views(piece))
            made += 1
            if len(own) == 1 and len(own[0].scope) <= 2:
                cells = prod([self.domains[x].size for x in own[0].scope])
                effort += cells / 150 if cells < 2**30 else 0
        if effort > self._effort_left:
            self.whole = False
            if not self.views:
                raise NoView("it has too many pairs to go through")
            return
        self._effort_left -= effort - 150 * (count - made)
        self.views += views

    def afford(self, terms: int) -> None:
        """For expressions with far more terms than the constraint has items."""
        if 15 * terms > self._effort_left:
            raise NoView("it has too many terms to go through")
        self._effort_left -= 15 * terms
