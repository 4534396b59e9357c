"""How far a sum that Python works out, in floats for instance, may be from the exact one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal, getcontext
from fractions import Fraction
from itertools import chain
from numbers import Rational, Real
from typing import Any, NamedTuple

from .._model.weights import Values
from .numbers import Exact, exact
from .sums import Linear

_MOST_MAGNITUDE = 1e150
_EPSILON = 2.0**-52
_UNDERFLOW = Fraction(1, 10**100)
_FINEST_EXACT = 2**10  # Its multiples have ten decimals, so rounding to those changes none.
_PLAIN = {int, bool, float}
_DOUBLES = {"int", "bool", "float", "int64", "float64"}


class Precision(NamedTuple):
    """How far arithmetic on some numbers can be trusted."""

    error: float  # Relative, of one operation.
    limit: float  # Beyond this magnitude it may overflow.


class Arithmetic(NamedTuple):
    """What is done to the values of a sum, beside multiplying them by its factors."""

    constants: Sequence[Any]  # As they were given. The bounds are among them.
    steps: int  # How many operations there are.
    offsets: Sequence[Exact] = ()  # The terms without a variable.
    divisors: Sequence[Any] = ()
    stretch: float = 1  # No intermediate result is more times as large as what it adds to the sum.
    decimals: int | None = None  # A sum of floats is rounded to so many before it is compared.


def precision_of(numbers: Iterable[Any]) -> Precision | None:
    """None unless all are finite real numbers."""
    numbers = list(numbers)
    error, limit = _EPSILON, math.inf
    for kind, example in dict(zip(map(type, numbers), numbers)).items():
        if dtype := getattr(example, "dtype", None):  # One of NumPy's.
            if example.ndim or dtype.kind not in "iuf":
                return None
            bits = 8 * dtype.itemsize
            if dtype.kind == "f":
                own_error, own_limit = {16: (1e-3, 6e4), 32: (2e-7, 1e38)}.get(bits, (0, math.inf))
                error, limit = max(error, own_error), min(limit, own_limit)
            else:
                limit = min(limit, 2.0 ** (bits - (dtype.kind == "i")))
        elif issubclass(kind, Decimal):
            error = max(error, 10.0 ** (1 - getcontext().prec))
        elif not issubclass(kind, Real):
            return None
    try:
        are_finite = all(abs(float(number)) < _MOST_MAGNITUDE for number in numbers)
    except (ArithmeticError, ValueError):
        return None
    return Precision(error, limit) if are_finite else None


def as_computed(linear: Linear, values: Values, arithmetic: Arithmetic) -> Linear | None:
    """With the margin that the arithmetic needs. None if its numbers cannot be reasoned about.

    A variable has a term for each time that it occurs.
    """
    columns = [values[name] for name in dict.fromkeys(name for name, _ in linear.terms)]
    numbers = [*chain.from_iterable(columns), *arithmetic.constants, *arithmetic.divisors]
    kinds = set(map(type, numbers))
    if not all(columns):
        return None
    if kinds <= {int, bool, Fraction} and not arithmetic.divisors:
        return linear
    if (precision := precision_of(numbers)) is None:
        return None
    parts = [factor * _size(values[name]) for name, factor in linear.terms]
    parts += *arithmetic.offsets, linear.low or 0, linear.high or 0
    reach = Fraction(sum(max(part, -part) for part in parts))
    if not reach < min(precision.limit, _MOST_MAGNITUDE) / arithmetic.stretch:
        return None
    names = {kind.__name__ for kind in kinds}
    if any(name.startswith("uint") for name in names) and _has_a_negative(linear, numbers):
        return None
    if all(issubclass(kind, Rational) for kind in kinds) and not arithmetic.divisors:
        # A subclass may do its own arithmetic.
        return linear if {kind.__module__ for kind in kinds} <= {"builtins", "numpy"} else None
    if names <= _DOUBLES and _is_exact_in_floats(linear, values, arithmetic, reach, kinds):
        return linear
    margin = Fraction(precision.error) * (arithmetic.steps + 4) * reach + _UNDERFLOW
    return _rounded(linear._replace(margin=margin), arithmetic.decimals, kinds <= _PLAIN)


def _size(values: Sequence[Any]) -> Exact:
    ends = (min(values), max(values)) if len(set(map(type, values))) == 1 else values
    return max(max(own, -own) for own in map(exact, ends))


def _has_a_negative(linear: Linear, numbers: Sequence[Any]) -> bool:
    return any(number < 0 for number in chain(numbers, (factor for _, factor in linear.terms)))


def _is_exact_in_floats(
    linear: Linear, values: Values, arithmetic: Arithmetic, reach: Exact, kinds: set[type]
) -> bool:
    """It is, on halves, quarters and so on, while they have fewer digits than a float."""
    if any(abs(math.frexp(divisor)[0]) != 0.5 for divisor in arithmetic.divisors):
        return False
    finest = [_finest(arithmetic.constants), *(own.denominator for own in arithmetic.offsets)]
    finest += (factor.denominator * _finest(values[name]) for name, factor in linear.terms)
    # NumPy rounds by way of a product with a power of ten.
    most = 2**53 if kinds <= _PLAIN else 2**19
    return all(_FINEST_EXACT % own == 0 for own in finest) and reach * max(finest) < most


def _finest(numbers: Iterable[Any]) -> int:
    """The largest denominator of some floats. It is too large if one is not what it prints as."""
    floats = (own for own in numbers if isinstance(own, float))
    finest = 1
    for own in floats:
        if (finest := max(finest, own.as_integer_ratio()[1])) > _FINEST_EXACT or exact(own) != own:
            return 2 * _FINEST_EXACT
    return finest


def _rounded(linear: Linear, decimals: int | None, are_plain: bool) -> Linear:
    """A sum passes a bound if its rounding does, and so up to half a step beyond that."""
    if decimals is None:
        return linear
    step = Fraction(1, 10**decimals)
    if not are_plain:  # Whether NumPy's floats are rounded depends on the host's version.
        return linear._replace(margin=linear.margin + step)
    low = None if linear.low is None else math.ceil(linear.low / step) * step - step / 2
    high = None if linear.high is None else math.floor(linear.high / step) * step + step / 2
    if low is not None and high is not None and low > high - step:  # No rounded sum is equal to it.
        return linear._replace(low=1, high=0, margin=0)
    return linear._replace(low=low, high=high)
