"""Users' numbers, taken exactly. A float is the decimal that it prints as, so 0.1 + 0.2 is 0.3."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction
from math import lcm
from numbers import Integral, Rational, Real
from typing import Any

from .._model import (
    FIRST_SYMBOL,
    Condition,
    Constraint,
    Domain,
    Expression,
    Predicate,
    Sum,
    WeightedSum,
    weigh_sum,
)
from .._model.evaluation import meets

Exact = int | Fraction


def is_real(number: Any) -> bool:
    """NumPy's truth values count, as Python's do."""
    return isinstance(number, Real | Decimal) or type(number).__name__ in ("bool", "bool_")


def exact(number: Any) -> Exact:
    """Raises TypeError if it is no real number, and ValueError if it is not finite."""
    if not is_real(number):
        raise TypeError(f"{number!r} is not a real number")
    if isinstance(number, Integral) or not isinstance(number, Real | Decimal):
        return int(number)
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(float.__repr__(number) if isinstance(number, float) else str(number))


def kind_of(kinds: Collection[type]) -> type:
    """The type in which to give a sum of numbers of those types."""
    inexact = [own for own in kinds if issubclass(own, Real) and not issubclass(own, Rational)]
    fractional = [
        own for own in kinds if issubclass(own, Real | Decimal) and not issubclass(own, Integral)
    ]
    return float if inexact else Fraction if fractional else int


def real_sum(
    scope: Sequence[int], factors: Sequence[Exact], domains: Sequence[Domain], condition: Condition
) -> Constraint:
    """A weighted sum that is compared with a constant. All values are finite real numbers."""
    name, bound = condition
    scale = lcm(*(number.denominator for number in (*factors, bound)))
    whole = [int(number * scale) for number in factors]
    if all(domains[x].is_integer for x in scope):
        sizes = (max(1, *map(abs, domains[x].ends)) for x in scope)
        reach = abs(bound * scale) + sum(abs(f) * size for f, size in zip(whole, sizes))
        if reach < FIRST_SYMBOL:
            terms: list[Expression] = [("mul", f, ("var", x)) for f, x in zip(whole, scope)]
            return Sum(terms, Condition(name, int(bound * scale)))

    def holds(*row: Any) -> bool:
        values = dict(zip(distinct, map(exact, row)))
        excess = sum(factor * values[x] for factor, x in zip(factors, scope)) - bound
        return meets((excess > 0) - (excess < 0), Condition(name, 0), ())

    distinct = tuple(dict.fromkeys(scope))
    if name == "ne" or any(domains[x].is_vast or not domains[x].size for x in scope):
        return Predicate(distinct, holds)
    columns: Any = {x: list(map(exact, domains[x].values)) for x in distinct}
    low, high = None if name in ("lt", "le") else bound, None if name in ("gt", "ge") else bound
    weights = weigh_sum(list(zip(scope, factors)), columns, low, high)
    if weights is None:
        return Predicate(distinct, holds)
    is_strict = name in ("lt", "gt")
    return WeightedSum(distinct, holds, weights._replace(exact=weights.exact and not is_strict))
