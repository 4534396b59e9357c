"""A product of real numbers between bounds, as weights that are its rounded logarithms."""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import chain
from typing import Any

from .._model import Weights
from .._model.weights import Row, Terms, Values
from .rounding import precision_of

_SCALE = 2**40
_ROUNDING = 1e-9  # A product may be moved by less than this before it is compared.


def weigh_product(terms: Terms, values: Values, low: Any, high: Any) -> Weights | None:
    """Exponents are 1 or -1. None if a value is negative or a divisor is zero."""
    factors = [value for x, _ in terms for value in values[x]]
    precision = precision_of(factors)
    if not precision or not precision_of(bound for bound in (low, high) if bound is not None):
        return None
    divisors = [float(value) for x, exponent in terms if exponent < 0 for value in values[x]]
    if not all(values[x] for x, _ in terms) or min(factors) < 0 or min(divisors, default=1) <= 0:
        return None
    logarithms = {x: [math.log(v) if float(v) else None for v in values[x]] for x, _ in terms}
    reach = sum(max(abs(own or 0) for own in logarithms[x]) for x, _ in terms)
    if reach > min(600, math.log(precision.limit) - 1) or any(v and not float(v) for v in factors):
        return None
    zero = -2 * reach - 200  # Lower than any bound, whatever the other factors are.
    rows = {x: [0.0] * len(row) for x, row in logarithms.items()}
    for x, exponent in terms:
        rows[x] = [
            w + exponent * (zero if v is None else v) for w, v in zip(rows[x], logarithms[x])
        ]
    margin = _ROUNDING / min(divisors, default=1)
    bounds = _logarithm(low, -margin), _logarithm(high, margin)
    return _rounded(rows, *bounds, 1e-9 + 2 * len(terms) * precision.error)


def _logarithm(bound: Any, margin: float) -> float | None:
    return None if bound is None or float(bound) + margin <= 0 else math.log(float(bound) + margin)


def _rounded(
    rows: dict[Hashable, list[float]], low: float | None, high: float | None, tolerance: float
) -> Weights:
    """The bounds are widened by more than the rounding and `tolerance` can matter."""
    sizes = chain([low or 0, high or 0], (max(map(abs, row)) for row in rows.values()))
    scale = _SCALE / max(sum(map(abs, sizes)), 1e-3)
    margin = 2 * len(rows) + 2 + math.ceil(tolerance * scale)
    whole = {name: [round(weight * scale) for weight in row] for name, row in rows.items()}
    bounds = (
        None if low is None else round(low * scale) - margin,
        None if high is None else round(high * scale) + margin,
    )
    ends = sum(map(min, whole.values())), sum(map(max, whole.values()))
    return Weights.within(dict[Hashable, Row](whole), ends, bounds, None)
