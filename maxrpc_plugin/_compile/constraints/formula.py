"""An expression as code for the kernel to evaluate.

It must have a value everywhere, far from overflow, as a traced one has.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..._model import COMPARISONS, Intension, operator_of, operators_in, summands
from .expressions import Compiler

# In the order of native/propagators/formula.cpp.
_OPERATORS = ["", "var", "add", "sub", "mul", "div", "mod", "pow", "max", "min", "le", "eq"]
_NOT_EVALUATED = {"among", "at", "if"}


def is_evaluated(c: Intension) -> bool:
    """Not if it is constant, or a linear comparison, which the LP can use as a sum."""
    shape: Any = c.formula.shape
    if not _NOT_EVALUATED.isdisjoint(operators_in(shape)):
        return False
    if operator_of(shape) not in COMPARISONS:
        return bool(c.scope)
    parts = summands(("add", *shape[1:]))
    return bool(c.scope) and any(operator_of(part) not in ("", "var") for _, part in parts)


def formula(compiler: Compiler, c: Intension) -> None:
    program = compiler.program
    scope = list(map(program.number, c.scope))
    program.keep_listed(*scope)
    program.post("formula", scope, list(_postfix(c.formula.shape)))


def _postfix(expression: Any) -> Iterator[int]:
    match expression:
        case int():
            yield from (0, expression)
        case ("var", place):
            yield from (1, place)
        case (name, first, *others) if name in _OPERATORS:
            yield from _postfix(first)
            for other in others:
                yield from (*_postfix(other), _OPERATORS.index(name), 0)
        case _:
            yield from _postfix(_simpler(*expression))


def _simpler(name: str, *operands: Any) -> Any:
    """Truths are 0 or 1."""
    first, last = operands[0], operands[-1]
    if name in ("and", "or"):
        return "min" if name == "and" else "max", *operands
    return {
        "neg": ("sub", 0, first),
        "abs": ("max", first, ("neg", first)),
        "not": ("sub", 1, first),
        "ge": ("le", last, first),
        "gt": ("not", ("le", first, last)),
        "lt": ("not", ("le", last, first)),
        "ne": ("not", ("eq", first, last)),
        "xor": ("ne", first, last),
    }[name]
