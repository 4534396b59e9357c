"""Turns an expression that must hold into views. Most constraints are read by way of this."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from maxrpc_plugin._network import Network
from maxrpc_plugin._ranges import INFINITY, Ranges
from maxrpc_plugin._views.base import View
from maxrpc_plugin._views.disjunction import Disjunction
from maxrpc_plugin._views.formula import Formula
from maxrpc_plugin._views.linear import Linear, Term
from maxrpc_plugin._views.membership import Contradiction, Membership

from .errors import Unsupported
from .evaluation import ExpressionRule
from .expression import Expression, normalised, operator_of, total
from .variables import FIRST_SYMBOL, Variables

# The bounds that each comparison puts on its left side less its right.
_BOUNDS = {"lt": (None, -1), "le": (None, 0), "eq": (0, 0), "ge": (0, None), "gt": (1, None)}
_OPPOSITES = {"lt": "ge", "le": "gt", "ge": "lt", "gt": "le", "eq": "ne", "ne": "eq"}
_CONDITIONS = dict.fromkeys([*_OPPOSITES, "among", "not", "and", "or", "xor", "iff", "imp"])


class Lowering:
    def __init__(self, network: Network, variables: Variables) -> None:
        self._domains, self._variables = network._domains, variables
        self._rules: dict[Expression, ExpressionRule] = {}

    def rule(self, expression: Expression) -> tuple[ExpressionRule, tuple[int, ...]]:
        """The rule, shared among expressions that differ only in their variables, and its scope."""
        shape, scope = normalised(expression)
        rule = self._rules.get(shape)
        if rule is None:
            rule = self._rules[shape] = ExpressionRule(shape)
        return rule, scope

    def views(self, expression: Expression) -> list[View]:
        """Raises Unsupported if the expression is constant and in doubt, or misuses a symbol."""
        self.check_symbols(expression)
        rule, scope = self.rule(expression)
        if not scope:
            holds, doubt = rule.grid([], [])
            if doubt:
                raise Unsupported("a constant part of it has no agreed value")
            return [] if holds else [Contradiction()]
        parts = list(_flattened("and", expression))
        if len(scope) > 2 and len(parts) > 1:
            return [view for part in parts for view in self.views(part)]
        if len(scope) <= 2 and not any(self._domains[x].is_vast for x in scope):
            return [Formula(scope, rule)]
        fallbacks = [self._fallback(part) for part in parts]
        kept = [view for view, _ in fallbacks if view is not None]
        return [Formula(scope, rule, kept, all(equivalent for _, equivalent in fallbacks))]

    def check_symbols(self, expression: Any, may_be_symbol: bool = False) -> None:
        """Symbols can only be compared for equality."""
        if not self._variables.symbols:
            return
        if isinstance(expression, tuple) and expression[0] != "var":
            for operand in expression[1:]:
                self.check_symbols(operand, expression[0] in ("eq", "ne", "among"))
            is_symbol = expression[0] == "at" and max(expression[2].values) >= FIRST_SYMBOL
        else:
            is_symbol = self._is_symbol(expression)
        if is_symbol and not may_be_symbol:
            raise Unsupported("it does arithmetic on symbolic values")

    def _is_symbol(self, expression: Any) -> bool:
        if operator_of(expression) == "var":
            return not isinstance(self._domains[expression[1]].values, Ranges)
        return isinstance(expression, int) and expression >= FIRST_SYMBOL

    def _fallback(self, expression: Any) -> tuple[View | None, bool]:
        """A view that needs no list of tuples, and whether it is equivalent."""
        match expression:
            case ("among", ("var", x), members):
                return Membership(x, members), True
            case ("not", ("among", ("var", x), members)):
                return Membership(x, ~members), True
            case ("ne", ("var", x), int(value)) | ("ne", int(value), ("var", x)):
                return Membership(x, ~Ranges.of([value])), True
            case ("among", value, members) if members and not self._is_symbol(value):
                return self._linear(value, members.runs[0][0], members.runs[-1][1])[0], False
            case ("not", (name, left, right)) if name in _OPPOSITES:
                return self._fallback((_OPPOSITES[name], left, right))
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
                return self._either([[case] for case in _flattened("or", expression)])
        return None, False

    def _is_condition(self, expression: Any) -> bool:
        if operator_of(expression) == "var" and not self._is_symbol(expression):
            return not self._domains[expression[1]].ranges - Ranges([(0, 1)])
        return operator_of(expression) in _CONDITIONS

    def _either(self, cases: list[list[Expression]]) -> tuple[View | None, bool]:
        """Parts on more than two variables are left out, which only makes a case easier."""
        kept = []
        for case in cases:
            atoms = []
            for rule, scope in (self.rule(p) for part in case for p in _flattened("and", part)):
                if not scope and not rule.grid([], [])[0]:
                    break
                if 1 <= len(scope) <= 2:
                    atoms.append(Formula(scope, rule))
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
        for factor, part in _summands(sum_, 1):
            if isinstance(part, int):
                constant += factor * part
            else:
                by_scope.setdefault(frozenset(normalised(part)[1]), []).append((factor, part))
        terms = []
        for parts in by_scope.values():
            if all(operator_of(part) == "var" for _, part in parts):
                terms.append(Term(parts[0][1][1:], sum(factor for factor, _ in parts)))
            else:
                rule, scope = self.rule(total(("mul", *part) for part in parts))
                if scope:
                    terms.append(Term(scope, rule.weights))
                elif (value := rule.weights([])) is not None:
                    constant += int(value)
                else:
                    return None, False
        low, high = (None if bound is None else bound - constant for bound in (low, high))
        return Linear(terms, low, high), all(isinstance(term.weight, int) for term in terms)


def _flattened(operator: str, expression: Any) -> Iterator[Expression]:
    """The operands of nested applications of `and` or `or`, with negations pushed in."""
    dual = "or" if operator == "and" else "and"
    match expression:
        case (name, *operands) if name == operator:
            for operand in operands:
                yield from _flattened(operator, operand)
        case ("not", (name, *operands)) if name == dual:
            for operand in operands:
                yield from _flattened(operator, ("not", operand))
        case _:
            yield expression


def _summands(expression: Any, factor: int) -> Iterator[tuple[int, Expression]]:
    match expression:
        case ("add", *operands):
            for operand in operands:
                yield from _summands(operand, factor)
        case ("sub", left, right):
            yield from _summands(left, factor)
            yield from _summands(right, -factor)
        case ("neg", operand):
            yield from _summands(operand, -factor)
        case ("mul", int(scale), operand) | ("mul", operand, int(scale)) if (
            abs(factor * scale) < INFINITY
        ):
            yield from _summands(operand, factor * scale)
        case _:
            yield factor, expression
