"""States an expression in short expressions, sums and tables.

Each new variable is a function of the model's, so a count does not change.
"""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import Any

from maxrpc_plugin._model import (
    COMPARISONS,
    Expression,
    Ranges,
    all_of,
    any_of,
    as_truth,
    flattened,
    linear,
    number_function,
    operator_of,
    summands,
    total,
    variables_in,
)

from .folding import folded, may_be_undefined
from .statements import Statements

_SMALL_TABLE = 200  # Tuples.
_ATOMS = ("", "var")


class Flattener:
    def __init__(self, statements: Statements) -> None:
        self.out = statements
        self._atoms: dict[Expression, Expression] = {}

    def require(self, expression: Expression) -> None:
        for part in flattened("and", folded(expression, self.out.domains)):
            self._require(part)

    def _require(self, expression: Any) -> None:
        scope = _scope(expression)
        if scope and self.out.intension(expression):
            return
        if (
            self.out.tuples(scope) <= _SMALL_TABLE
            or not scope
            or self._may_be_undefined(expression)
        ):
            self.out.tabulate(scope, number_function(as_truth(expression)))
            return
        match expression:
            case ("or", *_):
                self._compare("ge", total(map(as_truth, flattened("or", expression))), 1)
            case ("le", ("max", *terms), int(limit)) | ("ge", ("min", *terms), int(limit)):
                self.require(all_of((expression[0], term, limit) for term in terms))
            case (operator, left, right) if operator in COMPARISONS:
                self._compare(operator, left, right)
            case _:
                self._compare("eq", self.atom(as_truth(expression)), 1)

    def _compare(self, operator: str, left: Expression, right: Expression) -> None:
        factors, constant = linear(("sub", left, right))
        are_short = all(len(variables_in([term])) <= 2 for term in factors)
        if len(factors) > 2 and are_short and self._sum(factors, operator, -constant):
            return
        factors, constant = linear(("sub", left, right), self.atom)
        terms = total(x if factor == 1 else ("mul", factor, x) for x, factor in factors.items())
        whole = folded((operator, terms, -constant), self.out.domains)
        if isinstance(whole, int):
            self._require(whole)
            return
        if sorted(factors.values()) == [-1, 1]:  # Solvers propagate that best as x against y + c.
            y, x = sorted(factors, key=factors.__getitem__)
            if self.out.intension((operator, _plus(x, constant), _plus(y, -constant))):
                return
        if self._sum(factors, operator, -constant):
            return
        if len(factors) < 3 and self.out.intension(whole):
            return
        if operator == "ne" and len(factors) > 1:
            self._require(("ne", self.atom(terms), -constant))
        else:
            self.out.tabulate(_scope(whole), number_function(whole))

    def _sum(self, factors: dict[Expression, int], operator: str, limit: int) -> bool:
        speller = self.out.speller
        if not all(map(speller.can_spell, [*factors, *factors.values(), limit])):
            return False
        return self.out.add_if_good(speller.sum(factors, operator, limit), variables_in(factors))

    def atom(self, expression: Expression) -> Expression:
        """A constant or a variable that is equal to it."""
        if operator_of(expression) in _ATOMS:
            return expression
        if expression not in self._atoms:
            own = folded(expression, self.out.domains)
            self._atoms[expression] = own if operator_of(own) in _ATOMS else self._defined(own)
        return self._atoms[expression]

    def _defined(self, expression: Any) -> Expression:
        if self._may_be_undefined(expression):
            return self._by_a_table(expression)
        low, high = self.out.interval(expression)
        if low == high:
            return low
        if (simpler := _in_smaller_steps(expression)) is not None:
            return self.atom(simpler)
        if [part for _, part in summands(expression)] != [expression]:
            self._compare("eq", expression, result := self.out.variable(low, high))
            return result
        operands = (own if isinstance(own, Ranges) else self.atom(own) for own in expression[1:])
        step = expression[0], *operands
        if not variables_in([step]):
            return folded(step, self.out.domains)
        result = self.out.variable(*self.out.interval(step))
        return (
            result if self.out.intension(("eq", result, step)) else self._by_a_table(step, result)
        )

    def _may_be_undefined(self, expression: Any) -> bool:
        """Then a new variable would need a value where its expression has none."""
        is_comparison = operator_of(expression) in (*COMPARISONS, "among")
        operands = expression[1:] if is_comparison else [expression]
        return any(may_be_undefined(own, self.out.domains) for own in operands)

    def _by_a_table(
        self, expression: Expression, result: tuple[str, int] | None = None
    ) -> Expression:
        rows = self.out.values(scope := _scope(expression), number_function(expression))
        values = [value for _, value in rows]
        result = result or self.out.variable(min(values, default=0), max(values, default=0))
        self.out.table([*scope, result[1]], [(*row, value) for row, value in rows])
        return result


def _scope(expression: Expression) -> list[int]:
    return list(dict.fromkeys(variables_in([expression])))


def _plus(x: Expression, constant: int) -> Expression:
    return ("add", x, constant) if constant > 0 else x


def _in_smaller_steps(expression: Any) -> Expression | None:
    """An equivalent whose outermost operator is a sum or has two operands, unless its own is."""
    name, *operands = expression
    if name == "among":
        x, runs = operands[0], operands[1].runs
        return (
            any_of(("and", ("ge", x, a), ("le", x, b)) for a, b in runs) if len(runs) < 3 else None
        )
    if name == "not":
        return "sub", 1, operands[0]
    if name == "if":
        return "add", operands[2], ("mul", as_truth(operands[0]), ("sub", *operands[1:]))
    if len(operands) <= 2 or name == "add":
        return None
    if name in ("and", "or"):
        return "ge", total(operands), len(operands) if name == "and" else 1
    if name in ("eq", "iff", "ne"):
        pairs = combinations(operands, 2) if name == "ne" else pairwise(operands)
        return all_of((name, *pair) for pair in pairs)
    halves = operands[: len(operands) // 2], operands[len(operands) // 2 :]
    return name, *(half[0] if len(half) == 1 else (name, *half) for half in halves)
