"""Collects the views of one constraint after another, within one budget."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from math import prod
from typing import Any, TypeVar

from ..._model import (
    Constraint,
    Domain,
    Expression,
    Ranges,
    declared_values,
    definition,
    variables_in,
)
from ..tabulators import Tabulator
from ..views.base import View
from .expressions import ExpressionLowering, NoView

_T = TypeVar("_T")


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
        self.expressions = ExpressionLowering(domains)
        self.views: list[View] = []
        self.whole = True  # Cleared if the views say less than the constraint.
        self.on_two: dict[Hashable, Tabulator] = {}
        self._shared: dict[Hashable, Any] = {}
        # For breaking constraints into more pieces than they have items, in nominal microseconds.
        self._effort_left = 3e6

    def shared(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """What `make` gives, made once for all constraints."""
        if key not in self._shared:
            self._shared[key] = make()
        made: _T = self._shared[key]
        return made

    def values(self, item: Expression) -> Ranges:
        """The declared values of an integer variable or constant."""
        if not (values := declared_values([item], self.domains)):
            raise NoView("it needs integer variables or constants")
        return values

    def require(self, expression: Expression) -> None:
        self.views += self.expressions.views(expression)

    def require_definition(self, constraint: Constraint) -> None:
        for expression in definition(constraint, self.domains):
            self.require(expression)

    def require_pieces(self, count: int, pieces: Iterable[Expression]) -> None:
        """Requires up to `count` expressions, or none if the effort for such pieces is spent."""
        chosen, effort = list[Expression](), 150.0 * count
        for piece in pieces if effort <= self._effort_left else ():
            scope = set(variables_in([piece]))
            cells = prod(self.domains[x].size for x in scope) if len(scope) <= 2 else 0
            effort += cells / 150 if cells < 2**30 else 0
            chosen.append(piece)
        if effort > self._effort_left:
            self.whole = False
            if not self.views:
                raise NoView("it has too many pairs to go through")
            return
        self._effort_left -= effort - 150 * (count - len(chosen))
        for piece in chosen:
            self.require(piece)

    def afford(self, terms: int) -> None:
        """For expressions with far more terms than the constraint has items."""
        if 15 * terms > self._effort_left:
            raise NoView("it has too many terms to go through")
        self._effort_left -= 15 * terms
