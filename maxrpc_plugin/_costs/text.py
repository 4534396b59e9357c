"""An objective that is given as text. It is parsed and interpreted, and never run as Python."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from .._basics import ModelError
from .._model import Model, extremum
from .._reals import exact

_Value = Callable[[Sequence[Any]], Any]  # Given those of the variables.
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Not: operator.not_,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "min": partial(extremum, min),
    "max": partial(extremum, max),
}
_ALLOWED = "variables, constants, arithmetic, comparisons, and, or, not, if, abs, min and max"


class Part:
    """One of the things that the expression adds up, as a function of the variables in `scope`."""

    def __init__(self, node: ast.expr, model: Model) -> None:
        self._model, self.text, self.scope = model, ast.unparse(node), list[int]()
        self._value = self._read(node)

    def __call__(self, *row: Any) -> Any:
        return self._value(row)

    def _read(self, node: ast.expr) -> _Value:
        match node:
            case ast.Constant(constant):
                return lambda _: constant
            case ast.Name() | ast.Subscript():
                if (x := self._model.find(ast.unparse(node))) not in self.scope:
                    self.scope.append(x)
                return operator.itemgetter(self.scope.index(x))
            case ast.UnaryOp(name, operand) if type(name) in _OPERATORS:
                return self._applied(_OPERATORS[type(name)], [operand])
            case ast.BinOp(left, name, right) if type(name) in _OPERATORS:
                return self._applied(_OPERATORS[type(name)], [left, right])
            case ast.Call(ast.Name(word), operands, []) if word in _FUNCTIONS:
                if (len(operands) == 1) if word == "abs" else len(operands) > 1:
                    return self._applied(_FUNCTIONS[word], operands)
            case ast.Compare(left, names, others) if all(type(own) in _OPERATORS for own in names):
                pairs = zip(names, pairwise([left, *others]))
                tests = [self._applied(_OPERATORS[type(own)], sides) for own, sides in pairs]
                return partial(_first_that_is, False, tests)
            case ast.BoolOp(word, operands):
                values = list(map(self._read, operands))
                return partial(_first_that_is, isinstance(word, ast.Or), values)
            case ast.IfExp():
                test, yes, no = map(self._read, (node.test, node.body, node.orelse))
                return lambda row: yes(row) if test(row) else no(row)
        raise ModelError(f"{ast.unparse(node)!r} is not understood; it may have {_ALLOWED}")

    def _applied(self, function: Callable[..., Any], nodes: Sequence[ast.expr]) -> _Value:
        operands = list(map(self._read, nodes))
        return lambda row: function(*[operand(row) for operand in operands])


def _first_that_is(truth: bool, operands: Sequence[_Value], row: Sequence[Any]) -> Any:
    """Python's `or` and `and`."""
    for operand in operands[:-1]:
        if bool(value := operand(row)) == truth:
            return value
    return operands[-1](row)


def weighted_parts(text: str, model: Model) -> list[tuple[Any, type, Part]]:
    """Each with its exact weight, and the type that Python would give that."""
    try:
        tree = ast.parse(f"({text}\n)", mode="eval").body
        return [(weight, kind, Part(node, model)) for weight, kind, node in _summands(tree)]
    except ModelError as error:
        problem = str(error)
    except (SyntaxError, ValueError, ZeroDivisionError) as error:
        problem = f"it is no expression: {getattr(error, 'msg', error)}"
    except (RecursionError, MemoryError):
        problem = "it is too long or too deep; give weights or functions instead"
    raise ModelError(
        f"in the objective {text if len(text) < 60 else text[:57] + '...'!r}, {problem}"
    )


def _summands(tree: ast.expr) -> Iterator[tuple[Any, type, ast.expr]]:
    waiting: list[tuple[Any, type, ast.expr]] = [(1, int, tree)]
    while waiting:
        weight, kind, node = waiting.pop()
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub() as name, right):
                sign = 1 if isinstance(name, ast.Add) else -1
                waiting += [(sign * weight, kind, right), (weight, kind, left)]
            case ast.UnaryOp(ast.USub(), operand):
                waiting.append((-weight, kind, operand))
            case ast.BinOp(ast.UnaryOp(ast.USub(), left), ast.Mult() as name, right):
                waiting.append((-weight, kind, ast.BinOp(left, name, right)))
            case ast.BinOp(
                ast.Constant(int() | float() as factor), ast.Mult(), operand
            ) | ast.BinOp(operand, ast.Mult(), ast.Constant(int() | float() as factor)):
                own = float if isinstance(factor, float) else kind
                waiting.append((weight * exact(factor), own, operand))
            case ast.BinOp(operand, ast.Div(), ast.Constant(int() | float() as divisor)):
                waiting.append((Fraction(weight) / exact(divisor), float, operand))
            case _:
                yield weight, kind, node
