"""Evaluates an expression for all combinations of values at once, on NumPy arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from .._basics import Array, Deadline, np
from .._engines.relation import Relation
from .._model import INFINITY, LOGICAL, Domain, Expression, Lookup, Ranges
from .expression_lists import ListEvaluation
from .tabulators import Tabulator


class ExpressionTabulator(Tabulator):
    """An expression whose variables are numbered 0, 1, ..."""

    def __init__(self, expression: Expression, on_lists: ListEvaluation) -> None:
        self._expression, self._on_lists = expression, on_lists
        self.effort = 0.0007 * _size(expression)

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        mask = self._on_lists.mask(self._expression, domain)
        return super().mask(domain, deadline) if mask is None else (mask, False)

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        relation = self._on_lists.relation(self._expression, xs, ys)
        return super().relation(xs, ys, deadline) if relation is None else (relation, False)

    def grid(self, domains: Sequence[Domain], places: Sequence[Array]) -> tuple[Array, bool]:
        evaluation = _Evaluation([domain.numbers[own] for domain, own in zip(domains, places)])
        with np.errstate(all="ignore"):
            allowed = evaluation.truth(self._expression)
        if evaluation.doubt is not None:
            allowed = allowed | evaluation.doubt
        return evaluation.spread(allowed), evaluation.doubt is not None

    def weights(self, domains: Sequence[Domain]) -> Array | None:
        """The expression's value for each combination, or None if any is in doubt."""
        evaluation = _Evaluation([domain.numbers for domain in domains])
        with np.errstate(all="ignore"):
            values = evaluation.number(self._expression).values
        return evaluation.spread(values) if evaluation.doubt is None else None

    def image(self, domain: Domain) -> list[int]:
        weights = self.weights([domain])
        assert weights is not None
        image: list[int] = weights.tolist()
        return image


def _size(expression: object) -> int:
    return sum(map(_size, expression)) if isinstance(expression, tuple) else 1


class _Number(NamedTuple):
    values: Any  # An int64 array or scalar.
    bound: int  # No magnitude is larger. While that is small, overflow needs no checking.


_COMPARISONS = {"lt": operator.lt, "le": operator.le, "ge": operator.ge, "gt": operator.gt}


class _Evaluation:
    """Each variable has an axis of its own. `doubt` marks the cells with no agreed value."""

    def __init__(self, columns: Sequence[Array]) -> None:
        self._shape = tuple(map(len, columns))
        self._variables = [
            _Number(column.reshape(-1, *[1] * (len(columns) - 1 - axis)), int(abs(column).max()))
            for axis, column in enumerate(columns)
        ]
        self.doubt: Any = None

    def spread(self, values: Any) -> Array:
        same = values.shape == self._shape
        spread: Array = values if same else np.broadcast_to(values, self._shape)
        return spread

    def truth(self, expression: Expression) -> Any:
        if isinstance(expression, int) or expression[0] not in LOGICAL:
            values = self.number(expression).values
            self._doubt((values < 0) | (values > 1))
            return values != 0
        name, *operands = expression
        if name == "among":
            return _among(self.number(operands[0]).values, operands[1])
        if name in _COMPARISONS or name == "eq" or name == "ne":
            numbers = [self.number(operand).values for operand in operands]
            compare = _COMPARISONS.get(name, operator.eq if name == "eq" else operator.ne)
            pairs = combinations(numbers, 2) if name == "ne" else pairwise(numbers)
            return reduce(operator.and_, (compare(*pair) for pair in pairs))
        truths = map(self.truth, operands)
        match name:
            case "not":
                return ~next(truths)
            case "imp":
                return ~next(truths) | next(truths)
            case "iff":
                listed = list(truths)
                all_alike = reduce(operator.and_, (a == b for a, b in pairwise(listed)))
                if len(listed) > 2:  # It may also be read as a chain.
                    self._doubt(all_alike != reduce(operator.eq, listed))
                return all_alike
        return reduce({"and": operator.and_, "or": operator.or_, "xor": operator.xor}[name], truths)

    def number(self, expression: Expression) -> _Number:
        if isinstance(expression, int):
            if abs(expression) >= INFINITY:
                self._doubt(np.True_)
                return _Number(np.int64(0), 0)
            return _Number(np.int64(expression), abs(expression))
        name, *operands = expression
        if name == "var":
            return self._variables[int(operands[0])]
        if name in LOGICAL:
            return _Number(self.truth(expression).astype(np.int64), 1)
        if name == "at":
            return _at(self.number(operands[0]), operands[1])
        if name == "if":
            condition, (yes, no) = self.truth(operands[0]), map(self.number, operands[1:])
            return _Number(np.where(condition, yes.values, no.values), max(yes.bound, no.bound))
        numbers = map(self.number, operands)
        result = next(numbers)
        match name:
            case "neg":
                return _Number(-result.values, result.bound)
            case "abs":
                return _Number(abs(result.values), result.bound)
            case "sqr":
                return self._combine("mul", result, result)
        for number in numbers:
            result = self._combine(name, result, number)
        return result

    def _combine(self, name: str, a: _Number, b: _Number) -> _Number:
        match name:
            case "add":
                return self._checked(operator.add, a, b, a.bound + b.bound)
            case "sub":
                return self._checked(operator.sub, a, b, a.bound + b.bound)
            case "dist":
                return self._checked(lambda p, q: abs(p - q), a, b, a.bound + b.bound)
            case "mul":
                return self._checked(operator.mul, a, b, a.bound * b.bound)
            case "pow":
                self._doubt(b.values < 0)
                exponent = _Number(np.maximum(b.values, 0), b.bound)
                return self._checked(np.power, a, exponent, max(1, a.bound) ** min(b.bound, 64))
            case "min" | "max":
                extreme = np.minimum if name == "min" else np.maximum
                return _Number(extreme(a.values, b.values), max(a.bound, b.bound))
        # Division truncates toward zero, and the remainder has the sign of the dividend.
        self._doubt(b.values == 0)
        divisor = b.values + (b.values == 0)
        remainder = np.fmod(a.values, divisor)
        return _Number(remainder if name == "mod" else (a.values - remainder) // divisor, a.bound)

    def _checked(self, apply: Callable[..., Any], a: _Number, b: _Number, bound: int) -> _Number:
        if bound < INFINITY:
            return _Number(apply(a.values, b.values), bound)
        overflows = ~(abs(apply(a.values.astype(float), b.values.astype(float))) < INFINITY - 2**12)
        self._doubt(overflows)
        return _Number(np.where(overflows, 0, apply(a.values, b.values)), INFINITY)

    def _doubt(self, cells: Any) -> None:
        if cells.any():
            self.doubt = cells if self.doubt is None else self.doubt | cells


def _among(values: Any, members: Ranges) -> Any:
    if len(members.runs) == 1:
        low, high = members.runs[0]
        return values == low if low == high else (low <= values) & (values <= high)
    borders = np.array([end for low, high in members.runs for end in (low, high + 1)], np.int64)
    return np.searchsorted(borders, values, "right") % 2 == 1


def _at(index: _Number, table: Lookup) -> _Number:
    values = np.array(table.values, np.int64)
    return _Number(values.take(index.values, mode="clip"), int(abs(values).max()))
