"""The value of an expression under one assignment.

A zero divisor or a negative exponent leaves an expression undefined, and makes the nearest
enclosing comparison false. As a truth value, any number but zero is true.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import pairwise, repeat, starmap
from math import prod
from typing import Any

from .expression import COMPARISONS, LOGICAL, Condition, Expression, operator_of

Assignment = Sequence[Any]  # Each variable's value or, for a symbol, its code.
_Function = Callable[[Assignment], int]
_MOST_EXPONENT = 4096


class Undefined(Exception):
    """An expression has no value."""


def _divide(a: int, b: int) -> int:
    if not b:
        raise Undefined
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _power(a: int, b: int) -> int:
    if b < 0 or (b > _MOST_EXPONENT and abs(a) > 1):
        raise Undefined
    return int(a**b)


def _chained(compare: Callable[[Any, Any], Any]) -> Callable[..., bool]:
    return lambda *values: all(starmap(compare, pairwise(values)))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("neg", "abs", "sub", "lt", "le", "ge", "gt")},
    "add": lambda *values: sum(values),
    "mul": lambda *values: prod(values),
    "div": _divide,
    "mod": lambda a, b: a - b * _divide(a, b),
    "sqr": lambda a: a * a,
    "pow": _power,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "dist": lambda a, b: abs(a - b),
    "eq": _chained(operator.eq),
    "ne": lambda *values: len(set(values)) == len(values),
    "not": operator.not_,
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "xor": lambda *truths: sum(truths) % 2,
    "iff": _chained(operator.eq),
    "imp": operator.le,
}
_ON_NUMBERS = _OPERATIONS.keys() - (LOGICAL.keys() - COMPARISONS)
_ON_TWO = {name: getattr(operator, name) for name in ("add", "mul", "eq", "ne")}
_FOLDS: dict[str, Any] = {"add": operator.add, "mul": operator.mul, "min": min, "max": max}
_FOLDS |= {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def number_function(expression: Any) -> _Function:
    """The function raises Undefined where there is no value."""
    if isinstance(expression, int):
        return lambda _: expression
    name, *operands = expression
    if name == "var":
        return operator.itemgetter(operands[0])
    if name == "among":
        value, members = number_function(operands[0]), operands[1]
        return _false_if_undefined(lambda values: value(values) in members)
    if name == "at":
        index, table = number_function(operands[0]), operands[1].values
        return lambda values: table[max(0, min(index(values), len(table) - 1))]
    if name == "entry":
        costs, scope = operands[0], [x for _, x in operands[1:]]
        return lambda values: costs.of(values[x] for x in scope)
    if name == "if":
        condition, (yes, no) = truth_function(operands[0]), map(number_function, operands[1:])
        return lambda values: yes(values) if condition(values) else no(values)
    if name in COMPARISONS:
        return _false_if_undefined(_applied(name, list(map(number_function, operands))))
    return _applied(
        name, list(map(truth_function if name in LOGICAL else number_function, operands))
    )


def truth_function(expression: Expression) -> _Function:
    return number_function(as_truth(expression))


def as_truth(expression: Expression) -> Expression:
    return expression if operator_of(expression) in LOGICAL else ("ne", expression, 0)


def _applied(name: str, operands: Sequence[_Function]) -> _Function:
    apply = _OPERATIONS[name]
    if len(operands) != 2:
        return lambda values: apply(*[operand(values) for operand in operands])
    (left, right), on_two = operands, _ON_TWO.get(name, apply)
    return lambda values: on_two(left(values), right(values))


def _false_if_undefined(test: _Function) -> _Function:
    def guarded(values: Assignment) -> int:
        try:
            return test(values)
        except Undefined:
            return False

    return guarded


def value_of(expression: Expression, values: Assignment) -> Any:
    """For once, which is not worth making a function for."""
    if isinstance(expression, int):
        return expression
    name = expression[0]
    if name == "var":
        return values[expression[1]]
    if name not in _ON_NUMBERS:
        return +number_function(expression)(values)
    try:
        return +_OPERATIONS[name](*values_of(expression[1:], values))
    except Undefined:
        if name in COMPARISONS:
            return 0
        raise


def values_of(expressions: Iterable[Any], values: Assignment) -> list[Any]:
    return [
        own
        if isinstance(own, int)
        else values[own[1]]
        if own[0] == "var"
        else value_of(own, values)
        for own in expressions
    ]


def compare(name: str, left: Any, right: Any) -> bool:
    return bool(getattr(operator, name)(left, right))


def meets(value: int, condition: Condition, values: Assignment) -> bool:
    if condition.operator == "among":
        return value in condition.operand
    return compare(condition.operator, value, value_of(condition.operand, values))


def values_by_row(expression: Any, columns: Sequence[Sequence[int]]) -> Iterable[int]:
    """Its value in each row, far sooner than one at a time. It must have one in all."""
    if isinstance(expression, int):
        return repeat(expression, len(columns[0]))
    name, *operands = expression
    if name == "var":
        return columns[operands[0]]
    if name not in _OPERATIONS:
        return map(number_function(expression), zip(*columns))
    if name in LOGICAL and name not in COMPARISONS:
        operands = list(map(as_truth, operands))
    own = [values_by_row(operand, columns) for operand in operands]
    if name in _FOLDS:
        return reduce(partial(map, _FOLDS[name]), own)
    return map(_ON_TWO.get(name, _OPERATIONS[name]) if len(own) == 2 else _OPERATIONS[name], *own)
