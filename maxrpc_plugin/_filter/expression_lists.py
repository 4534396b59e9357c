"""Evaluates simple expressions on lists, for as long as that is quicker than importing NumPy."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Hashable, Iterable
from functools import reduce
from itertools import chain, repeat
from typing import Any

from .._basics import bitsets
from .._engines.relation import Relation
from .._model import COMPARISONS, LOGICAL, Domain, Expression, Ranges, operator_of, operators_in

_MOST_STEPS = 2_500_000  # An operator on one cell each. This many take as long as that import.
_MOST_MAGNITUDE = 2**24  # With one product at most, nothing then comes near overflow.
_ON_ONE: dict[str, Callable[[Any], Any]] = {"neg": operator.neg, "abs": abs, "not": operator.not_}
_ON_TWO: dict[str, Callable[[Any, Any], Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", *COMPARISONS)},
    **{"min": min, "max": max, "and": operator.and_, "or": operator.or_, "xor": operator.xor},
    **{"iff": operator.eq, "imp": operator.le},
}


class ListEvaluation:
    """It takes only expressions whose value is never in doubt, and keeps their common parts."""

    def __init__(self) -> None:
        self._steps_left = _MOST_STEPS
        self._known: dict[Hashable, list[int]] = {}

    def relation(self, expression: Expression, xs: Domain, ys: Domain) -> Relation | None:
        width = -(-ys.size // 8) * 8  # Rows are padded to whole bytes.
        if (flags := self._flags(expression, xs, ys, width)) is None:
            return None
        cells = int.from_bytes(ys.full.to_bytes(width // 8, "little") * xs.size, "little")
        bits = bitsets.from_flags(flags) & cells
        return Relation(xs.size, ys.size, bits.to_bytes(len(flags) // 8, "little"))

    def mask(self, expression: Expression, domain: Domain) -> int | None:
        flags = self._flags(expression, domain, domain, 1)
        return None if flags is None else bitsets.from_flags(flags)

    def _flags(self, expression: Expression, xs: Domain, ys: Domain, width: int) -> bytes | None:
        cells = xs.size * width
        if "numpy" in sys.modules or 4 * cells > self._steps_left:
            return None
        if not (_is_simple(expression) and _is_modest(xs) and _is_modest(ys)):
            return None

        def each(part: Any) -> Iterable[int]:
            if isinstance(part, int):
                return repeat(part, cells)
            if (key := (part, xs, ys, width)) not in self._known:
                self._known[key] = list(evaluate(part))
            return self._known[key]

        def evaluate(part: Any) -> Iterable[int]:
            name, *operands = part
            self._steps_left -= cells
            if part == ("var", 0):
                return chain.from_iterable(repeat(value, width) for value in xs.listed)
            if name == "var":
                return (ys.listed + [0] * (width - ys.size)) * xs.size
            if name == "dist":
                return map(abs, each(("sub", *operands)))
            if name in _ON_ONE:
                return map(_ON_ONE[name], each(operands[0]))
            return reduce(lambda a, b: map(_ON_TWO[name], a, b), map(each, operands))

        return bytes(evaluate(expression))


def _is_modest(domain: Domain) -> bool:
    values = domain.values
    if isinstance(values, Ranges):
        return max(-values.runs[0][0], values.runs[-1][1]) < _MOST_MAGNITUDE
    return not domain.is_symbolic and max(map(abs, values)) < _MOST_MAGNITUDE


def _is_simple(expression: Expression) -> bool:
    return list(operators_in(expression)).count("mul") <= 1 and _is_sure(expression, True)


def _is_sure(expression: Any, is_truth: bool) -> bool:
    name = operator_of(expression)
    if is_truth and name not in LOGICAL:
        return False
    if name in ("", "var"):
        return bool(name or abs(expression) < _MOST_MAGNITUDE)
    is_known = name in _ON_ONE or name in _ON_TWO or name == "dist"
    takes_truths = name in LOGICAL and name not in COMPARISONS
    folds = len(expression) <= 3 or name in ("add", "min", "max", "and", "or")
    return is_known and folds and all(_is_sure(operand, takes_truths) for operand in expression[1:])
