"""Users' numbers, taken exactly. A float is the decimal that it prints as, so 0.1 + 0.2 is 0.3."""

from __future__ import annotations

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

Exact = int | Fraction


def is_real(number: Any) -> bool:
    """NumPy's truth values count, as Python's do."""
    return isinstance(number, Real | Decimal) or type(number).__name__ in ("bool", "bool_")


def exact(number: Any) -> Exact:
    """Raises TypeError if it is no real number, and ValueError if it is not finite."""
    if type(number) is int:
        return number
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
