"""The strings that compare sums or a product, for which there are weights whatever the numbers."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from maxrpc_plugin._model import Model, StatedSum, Weights, weigh_integers
from maxrpc_plugin._reals import Arithmetic, Linear, as_computed, exact, weigh_product, weigh_sum

from ._host import Domains
from ._strings import Clause

# Whether the left side has a least and a most, and whether that is strict.
_COMPARISONS = {
    ast.Lt: (False, True, True),
    ast.LtE: (False, True, False),
    ast.Eq: (True, True, False),
    ast.GtE: (True, False, False),
    ast.Gt: (True, False, True),
}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: operator.pow,
}
_MOST_STRETCH = 1e50


def weigh_as_a_sum(clause: Clause, domains: Domains, model: Model | None = None) -> Weights | None:
    if not clause.names or (form := _linear_form(clause.code)) is None:
        return None
    stated, arithmetic = form
    if {name for name, _ in stated.terms} != set(clause.names):
        return None
    if not arithmetic.divisors and set(map(type, arithmetic.constants)) <= {int}:
        terms, low, high, step, _ = stated
        bounds = None if low is None else low + step, None if high is None else high - step
        if weights := weigh_integers(terms, domains, *bounds):
            return weights
    linear = as_computed(stated, domains, arithmetic)
    return linear and weigh_sum(linear, domains, model)


def stated_sum_in(code: str, names: Sequence[Hashable]) -> StatedSum | None:
    """If it is a linear comparison of those variables, with several on one side."""
    form, sides = _linear_form(code), _comparison(code)
    if form is None or sides is None or {name for name, _ in form[0].terms} != set(names):
        return None
    if all(sum(isinstance(node, ast.Name) for node in ast.walk(own)) < 2 for own in sides[:2]):
        return None
    terms, low, high, is_strict, _ = form[0]
    return StatedSum(terms, low, high, is_strict)


def weigh_as_a_product(clause: Clause, domains: Domains) -> Weights | None:
    """Of variables, compared with a constant or with one variable."""
    if (comparison := _comparison(clause.code)) is None:
        return None
    left, right, (has_low, has_high, _) = comparison
    if not isinstance(left, ast.BinOp) or _constant(left) is not None:
        left, right, has_low, has_high = right, left, has_high, has_low
    factors, bound = list(_factors(left)), _constant(right)
    terms = [(getattr(node, "id", None), 1) for node in factors]
    if bound is None:
        terms, bound = [*terms, (getattr(right, "id", None), -1)], 1
    if {name for name, _ in terms} != set(clause.names):
        return None
    weights = weigh_product(terms, domains, bound if has_low else None, bound if has_high else None)
    return weights and weights._replace(rows={name: weights.rows[name] for name in clause.names})


def _factors(node: ast.expr) -> Iterator[ast.expr]:
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        yield node.right
        node = node.left
    yield node


def _comparison(code: str) -> tuple[ast.expr, ast.expr, tuple[bool, bool, bool]] | None:
    match ast.parse(code, mode="eval").body:
        case ast.Compare(left, [name], [right]) if type(name) in _COMPARISONS:
            return left, right, _COMPARISONS[type(name)]
    return None


@lru_cache(4096)
def _linear_form(code: str) -> tuple[Linear, Arithmetic] | None:
    if (comparison := _comparison(code)) is None:
        return None
    left, right, (has_low, has_high, is_strict) = comparison
    terms, offsets, constants, divisors = list[tuple[str, Any]](), [], [], []
    waiting: list[tuple[Any, ast.expr]] = [(-1, right), (1, left)]
    steps, stretch = 0, 1.0
    while waiting:
        factor, node = waiting.pop()
        if factor and not 1 / _MOST_STRETCH < abs(factor) < _MOST_STRETCH:
            return None
        steps, stretch = steps + 2, max(stretch, 1 / abs(factor or 1))
        if (number := _constant(node)) is not None:
            constants.append(number)
            offsets.append(factor * exact(number))
            continue
        match node:
            case ast.Name(name):
                terms.append((name, factor))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                waiting.append((-factor if isinstance(sign, ast.USub) else factor, operand))
            case ast.BinOp(first, ast.Add() | ast.Sub() as sign, second):
                waiting.append((-factor if isinstance(sign, ast.Sub) else factor, second))
                waiting.append((factor, first))
            case ast.BinOp(first, ast.Mult(), second) if number := _constant(second):
                constants.append(number)
                waiting.append((factor * exact(number), first))
            case ast.BinOp(first, ast.Mult(), second) if (number := _constant(first)) is not None:
                constants.append(number)
                waiting.append((factor * exact(number), second))
            case ast.BinOp(first, ast.Div(), second) if number := _constant(second):
                divisors.append(number)
                waiting.append((Fraction(factor) / exact(number), first))
            case _:
                return None
    bound = -sum(offsets)
    stated = Linear(terms, bound if has_low else None, bound if has_high else None, is_strict)
    return stated, Arithmetic(constants, steps, offsets, divisors, stretch)


def _constant(node: ast.expr) -> Any:
    """Its value, if it is arithmetic on literals and gives a finite real number."""
    try:
        match node:
            case ast.Constant(int() | float() as value):
                pass
            case ast.UnaryOp(ast.USub(), operand):
                value = -_constant(operand)
            # A long sum is deep on its left, and soon has a variable on its right.
            case ast.BinOp(left, name, right) if (second := _constant(right)) is not None:
                value = _OPERATORS[type(name)](_constant(left), second)
            case _:
                return None
        exact(value)
    except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError):
        return None
    return value
