"""Sums and products of any kind of real number, as integer weights between integer bounds."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple

Values = Mapping[Hashable, Sequence[Any]]  # Those of each variable, whatever names it.
Terms = Sequence[tuple[Hashable, Any]]
_MOST_EXACT, _SCALE = 2**58, 2**40
_MOST_MAGNITUDE = 1e150
_EPSILON = 2.0**-52


class Weights(NamedTuple):
    """For each variable, a weight for each of its values. A bound of None is no bound."""

    rows: dict[Hashable, list[Any]]
    low: Any
    high: Any
    exact: bool  # Otherwise it is only implied.

    def bounds(self) -> tuple[int, int]:
        """Both, and at most one beyond what the sum can reach."""
        least, most = sum(map(min, self.rows.values())), sum(map(max, self.rows.values()))
        return (
            least if self.low is None else min(max(self.low, least), most + 1),
            most if self.high is None else max(min(self.high, most), least - 1),
        )


class Precision(NamedTuple):
    """How far arithmetic on some numbers can be trusted."""

    error: float  # Relative, of one operation.
    limit: float  # Beyond this magnitude it may overflow.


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
        elif kind not in (int, float) and not issubclass(kind, Real):
            from decimal import Decimal, getcontext

            if not issubclass(kind, Decimal):
                return None
            error = max(error, 10.0 ** (1 - getcontext().prec))
    try:
        are_finite = all(abs(float(number)) < _MOST_MAGNITUDE for number in numbers)
    except (ArithmeticError, ValueError):
        return None
    return Precision(error, limit) if are_finite else None


def weigh_sum(
    terms: Terms, values: Values, low: Any, high: Any, decimals: int | None = None
) -> Weights | None:
    """Terms are variables with factors. None if the numbers cannot be reasoned about.

    A sum of floats is rounded to `decimals`, if given, before it is compared.
    """
    if weights := _weigh_integers(terms, values, low, high):
        return weights
    low, high = (None if low == -math.inf else low), (None if high == math.inf else high)
    bounds = [bound for bound in (low, high) if bound is not None]
    numbers = list(chain.from_iterable((factor, *values[x]) for x, factor in terms))
    kinds = set(map(type, numbers))
    precision = Precision(0, math.inf) if kinds <= {int, bool} else precision_of(numbers)
    if precision is None or precision_of(bounds) is None:
        return None
    try:
        rows = _add_up(terms, values, kinds <= {int, bool, float})
        reach = sum(float(abs(_plain(f)) * max(map(abs, map(_plain, values[x])))) for x, f in terms)
        if reach >= precision.limit:
            return None
        weighted, error = Weights(rows, low, high, True), 2 * len(terms) * precision.error * reach
        exact = _in_units(weighted, kinds, reach) or (
            decimals and kinds <= {int, float} and _in_decimals(weighted, decimals, error)
        )
        return exact or _rounded(weighted, error + (10.0 ** (1 - decimals) if decimals else 0))
    except (ArithmeticError, TypeError, ValueError):  # Too large for a float, or a Decimal met one.
        return None


def _weigh_integers(terms: Terms, values: Values, low: Any, high: Any) -> Weights | None:
    """The short way for most sums, which matters to tiny problems."""
    rows, kinds, reach = {}, {type(low), type(high)} - {type(None)}, 0
    for x, factor in terms:
        kinds.update(map(type, values[x]), [type(factor)])
        if kinds != {int} or x in rows or not values[x]:
            return None
        rows[x] = row = list(values[x]) if factor == 1 else [factor * v for v in values[x]]
        reach += max(max(row), -min(row))
    return (
        Weights(rows, low, high, True)
        if reach + abs(low or 0) + abs(high or 0) < _MOST_EXACT
        else None
    )


def weigh_product(
    terms: Terms, values: Values, low: Any, high: Any, decimals: int
) -> Weights | None:
    """The same on logarithms, for exponents of 1 or -1. Divisors must be positive."""
    factors = [value for x, _ in terms for value in values[x]]
    precision = precision_of(factors)
    if not precision or not precision_of(bound for bound in (low, high) if bound is not None):
        return None
    divisors = [float(value) for x, exponent in terms if exponent < 0 for value in values[x]]
    if min(factors) < 0 or min(divisors, default=1) <= 0:
        return None
    logarithms = {x: [math.log(v) if float(v) else None for v in values[x]] for x, _ in terms}
    reach = sum(max(abs(own or 0) for own in logarithms[x]) for x, _ in terms)
    if reach > min(600, math.log(precision.limit) - 1) or any(v and not float(v) for v in factors):
        return None
    zero = -2 * reach - 200  # Lower than any bound, whatever the other factors are.
    rows = {x: [zero if own is None else own for own in row] for x, row in logarithms.items()}
    margin = 10.0 ** (1 - decimals) / min(divisors, default=1)
    bounds = _logarithm(low, -margin), _logarithm(high, margin)
    error = 1e-9 + 2 * len(terms) * precision.error
    return _rounded(Weights(_add_up(terms, rows, True), *bounds, False), error)


def _logarithm(bound: Any, margin: float) -> float | None:
    return None if bound is None or float(bound) + margin <= 0 else math.log(float(bound) + margin)


def _add_up(terms: Terms, values: Values, are_plain: bool) -> dict[Hashable, list[Any]]:
    weights: dict[Hashable, list[Any]] = {}
    for name, factor in terms:
        own = [v * _plain(factor) for v in values[name]] if are_plain else None
        own = own or [_plain(value) * _plain(factor) for value in values[name]]
        weights[name] = [a + b for a, b in zip(weights[name], own)] if name in weights else own
    return weights


def _plain(number: Any) -> Any:
    """NumPy's integers become Python's, which do not overflow."""
    return number.item() if hasattr(number, "item") else number


def _scaled(weighted: Weights, scale: int, rows: dict[Hashable, list[int]]) -> Weights:
    def ratio(bound: Any) -> tuple[int, int]:
        numerator, denominator = _plain(bound).as_integer_ratio()
        return numerator * scale, denominator

    low = None if weighted.low is None else -int.__floordiv__(*ratio(-_plain(weighted.low)))
    high = None if weighted.high is None else int.__floordiv__(*ratio(weighted.high))
    tight = Weights(rows, low, high, True)
    return Weights(rows, *tight.bounds(), True)


def _in_units(weighted: Weights, kinds: set[type], reach: float) -> Weights | None:
    """Exact, for rational numbers with a common denominator that is small enough."""
    rows = weighted.rows
    if kinds <= {int, bool}:
        return _scaled(weighted, 1, rows) if reach < _MOST_EXACT else None
    # A subclass may do its own arithmetic, and NumPy compares its integers with floats as floats.
    known = ("builtins", "fractions", "numpy")
    if not all(issubclass(k, Rational) and k.__module__ in known for k in kinds) or reach > 2**52:
        return None
    if not all(b is None or isinstance(b, Integral | float | Rational) for b in weighted[1:3]):
        return None
    scale = math.lcm(*{weight.denominator for row in rows.values() for weight in row})
    if scale * max(1, math.ceil(reach)) >= _MOST_EXACT:
        return None
    return _scaled(weighted, scale, {x: [int(w * scale) for w in row] for x, row in rows.items()})


def _in_decimals(weighted: Weights, decimals: int, error: float) -> Weights | None:
    """Exact, for floats with so few digits that rounding their sum undoes all error."""
    from fractions import Fraction

    scale = 10**decimals
    rows = {x: [round(weight * scale) for weight in row] for x, row in weighted.rows.items()}
    for x, row in weighted.rows.items():
        error += max(abs(weight - own / scale) for weight, own in zip(row, rows[x]))
    if error * scale > 0.25 or not {type(b) for b in weighted[1:3]} <= {int, float, type(None)}:
        return None
    low, high = (None if bound is None else Fraction(repr(bound)) for bound in weighted[1:3])
    return _scaled(Weights(rows, low, high, True), scale, rows)


def _rounded(weighted: Weights, tolerance: float) -> Weights:
    """Rounds the weights, and widens the bounds by more than that and `tolerance` can matter."""
    weights, low, high, _ = weighted
    ends = chain([low or 0, high or 0], (max(map(abs, row)) for row in weights.values()))
    scale = _SCALE / max(sum(abs(float(end)) for end in ends), 1e-3)
    margin = 2 * len(weights) + 2 + math.ceil(tolerance * scale)
    return Weights(
        {name: [round(float(weight) * scale) for weight in row] for name, row in weights.items()},
        None if low is None else round(float(low) * scale) - margin,
        None if high is None else round(float(high) * scale) + margin,
        False,
    )
