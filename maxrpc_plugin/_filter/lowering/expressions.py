"""Turns an expression that must hold into views. Most constraints go by way of this."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._model import (
    FIRST_SYMBOL,
    LOGICAL,
    OPPOSITES,
    Domain,
    Expression,
    Ranges,
    flattened,
    normalised,
    operator_of,
    summands,
    total,
)
from ..expression_grid import ExpressionTabulator
from ..expression_lists import ListEvaluation
from ..views.base import View
from ..views.disjunction import Disjunction
from ..views.linear import Linear, Term
from ..views.membership import Contradiction, Restriction
from ..views.tabulated import Tabulated

# The bounds that each comparison puts on its left side less its right.
_BOUNDS = {"lt": (None, -1), "le": (None, 0), "eq": (0, 0), "ge": (0, None), "gt": (1, None)}


class NoView(Exception):
    """A constraint is ignored. The message says why."""


class ExpressionLowering:
    def __init__(self, domains: Sequence[Domain]) -> None:
        self._domains, self._on_lists = domains, ListEvaluation()
        self._tabulators: dict[Expression, ExpressionTabulator] = {}

    def tabulator(self, expression: Expression) -> tuple[ExpressionTabulator, tuple[int, ...]]:
        """With its scope. Expressions that differ only in their variables share one."""
        shape, scope = normalised(expression)
        tabulator = self._tabulators.get(shape)
        if tabulator is None:
            tabulator = self._tabulators[shape] = ExpressionTabulator(shape, self._on_lists)
        return tabulator, scope

    def views(self, expression: Expression) -> list[View]:
        """Raises NoView if the expression is constant and in doubt."""
        tabulator, scope = self.tabulator(expression)
        if not scope:
            holds, doubt = tabulator.grid([], [])
            if doubt:
                raise NoView("a constant part of it has no agreed value")
            return [] if holds else [Contradiction()]
        parts = list(flattened("and", expression))
        if len(scope) > 2 and len(parts) > 1:
            return [view for part in parts for view in self.views(part)]
        if len(scope) <= 2 and not any(self._domains[x].is_vast for x in scope):
            return [Tabulated(scope, tabulator)]
        fallbacks = [self._fallback(part) for part in parts]
        kept = [view for view, _ in fallbacks if view is not None]
        return [Tabulated(scope, tabulator, kept, all(equivalent for _, equivalent in fallbacks))]

    def _is_symbol(self, expression: Any) -> bool:
        if operator_of(expression) == "var":
            return bool(self._domains[expression[1]].is_symbolic)
        return isinstance(expression, int) and expression >= FIRST_SYMBOL

    def _has_ranges(self, expression: Any) -> bool:
        is_variable = operator_of(expression) == "var"
        return is_variable and isinstance(self._domains[expression[1]].values, Ranges)

    def _fallback(self, expression: Any) -> tuple[View | None, bool]:
        """A view that needs no list of tuples, and whether it is equivalent."""
        match expression:
            case ("among", ("var", x), members):
                return Restriction(x, members), True
            case ("not", ("among", ("var", x), members)):
                return Restriction(x, ~members), True
            case ("ne", ("var", x), int(value)) | ("ne", int(value), ("var", x)):
                return Restriction(x, ~Ranges.of([value])), True
            case ("among", value, members) if members and not self._is_symbol(value):
                return self._linear(value, members.runs[0][0], members.runs[-1][1])[0], False
            case ("not", (name, left, right)) if name in OPPOSITES:
                return self._fallback((OPPOSITES[name], left, right))
            case ("iff", left, right):
                return self._either([[left, right], [("not", left), ("not", right)]])
            case ("eq", left, right) if self._is_condition(left) and self._is_condition(right):
                return self._fallback(("iff", left, right))
            case (name, left, right) if name in _BOUNDS:
                if not self._is_symbol(left) and not self._is_symbol(right):
                    return self._linear(("sub", left, right), *_BOUNDS[name])
            case ("imp", condition, consequence):
                return self._fallback(("or", ("not", condition), consequence))
            case ("if", condition, yes, no):
                return self._either([[condition, yes], [("not", condition), no]])
            case ("not", ("and", *parts)):
                return self._either([[("not", part)] for part in parts])
            case ("or", *_):
                return self._either([[case] for case in flattened("or", expression)])
        return None, False

    def _is_condition(self, expression: Any) -> bool:
        if self._has_ranges(expression):
            return not self._domains[expression[1]].ranges - Ranges([(0, 1)])
        return operator_of(expression) in LOGICAL

    def _either(self, cases: list[list[Expression]]) -> tuple[View | None, bool]:
        """Parts on more than two variables are left out, which only makes a case easier."""
        kept = []
        for case in cases:
            atoms = []
            for tabulator, scope in (
                self.tabulator(p) for part in case for p in flattened("and", part)
            ):
                if not scope and not tabulator.grid([], [])[0]:
                    break
                if 1 <= len(scope) <= 2:
                    atoms.append(Tabulated(scope, tabulator))
            else:
                if not atoms:
                    return None, False
                kept.append(atoms)
        return Disjunction(kept), False

    def _linear(
        self, sum_: Expression, low: int | None, high: int | None
    ) -> tuple[View | None, bool]:
        constant = 0
        by_scope: dict[frozenset[int], list[tuple[int, Any]]] = {}
        for factor, part in summands(sum_, 1):
            if isinstance(part, int):
                constant += factor * part
            else:
                by_scope.setdefault(frozenset(normalised(part)[1]), []).append((factor, part))
        terms = []
        for parts in by_scope.values():
            if all(self._has_ranges(part) for _, part in parts):
                terms.append(Term(parts[0][1][1:], sum(factor for factor, _ in parts)))
            else:
                tabulator, scope = self.tabulator(total(("mul", *part) for part in parts))
                if scope:
                    terms.append(Term(scope, tabulator.weights))
                elif (value := tabulator.weights([])) is not None:
                    constant += int(value)
                else:
                    return None, False
        low, high = (None if bound is None else bound - constant for bound in (low, high))
        return Linear(terms, low, high), all(isinstance(term.weight, int) for term in terms)
