"""Variables that must be equal, but for a constant, as one variable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise, starmap
from typing import Any

from ..._model import Constraint, Expression, Formula, Intension, Sum, operator_of, summands, total
from .linear import COMPARISON_BOUNDS, Affine, combined


class Equalities:
    """A union-find forest of the kernel's variables."""

    def __init__(self) -> None:
        self._parents: dict[int, Affine] = {}

    def add(self, left: Affine, right: Affine) -> None:
        """Both have been `resolved`."""
        if left.factors and left.factors != right.factors:
            (x,) = left.factors
            self._parents[x] = combined([(1, right)], -left.constant)

    def resolved(self, number: Affine) -> Affine:
        """It is a constant, or one variable plus a constant."""
        path = []
        while number.factors and (x := next(iter(number.factors))) in self._parents:
            path.append((x, number.constant))
            number = combined([(1, self._parents[x])], number.constant)
        for x, offset in path:
            self._parents[x] = combined([(1, number)], -offset)
        return number


def fixed_differences(constraints: Iterable[Constraint]) -> Iterator[tuple[int, int, int]]:
    """Each x, y and offset such that the constraints on just those two say x = y + offset."""
    ranges: dict[tuple[int, int], tuple[float, float]] = {}
    for name, *operands in _comparisons(constraints):
        for left, right in pairwise(operands):
            if (found := _difference(left, right)) is None:
                continue
            x, y, sign, constant = found
            low, high = sorted(sign * (end - constant) for end in COMPARISON_BOUNDS[name])
            old_low, old_high = ranges.get((x, y), (low, high))
            ranges[x, y] = max(low, old_low), min(high, old_high)
    return ((x, y, int(low)) for (x, y), (low, high) in ranges.items() if low == high)


def _comparisons(constraints: Iterable[Constraint]) -> Iterator[Any]:
    """An inequality matters only if there is another on the same variables."""
    by_scope = defaultdict[frozenset[int], list[Intension]](list)
    has_a_difference = cache(_has_a_difference)
    for c in constraints:
        if isinstance(c, Intension) and (name := operator_of(c.formula.shape)) in COMPARISON_BOUNDS:
            if name == "eq" and has_a_difference(c.formula):
                yield c.expression
            elif len(c.scope) == 2 and name != "eq":
                by_scope[frozenset(c.scope)].append(c)
        elif isinstance(c, Sum) and len(c.terms) <= 2 and c.condition.operator in COMPARISON_BOUNDS:
            yield c.condition.on(total(c.terms))
    yield from (c.expression for own in by_scope.values() if len(own) > 1 for c in own)


def _has_a_difference(formula: Formula) -> bool:
    shape: Any = formula.shape
    return any(starmap(_difference, pairwise(shape[1:])))


def _difference(left: Expression, right: Expression) -> tuple[int, int, int, int] | None:
    """Left less right, as sign * (x - y) + constant, where x comes after y."""
    constant, factors = 0, defaultdict[int, int](int)
    for factor, part in summands(("sub", left, right)):
        if isinstance(part, int):
            constant += factor * part
        elif part[0] == "var":
            factors[part[1]] += factor
        else:
            return None
    if sorted(factors.values()) != [-1, 1]:
        return None
    return max(factors), min(factors), factors[max(factors)], constant
