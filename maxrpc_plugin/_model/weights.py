"""Sums and products of any kind of number, as integer weights between integer bounds."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

Values = Mapping[Hashable, Sequence[Any]]  # Those of each variable, whatever names it.
_MOST_EXACT, _SCALE = 2**58, 2**40
_NUMBERS = ("int", "bool", "float", "Fraction", "Decimal", "int64", "float64")


class Weights(NamedTuple):
    """For each variable, a weight for each of its values. A bound of None is no bound."""

    rows: dict[Hashable, list[Any]]
    low: Any
    high: Any
    exact: bool  # Otherwise it is only implied.


def weigh_sum(
    terms: Sequence[tuple[Hashable, Any]], values: Values, low: Any, high: Any, tolerance: float = 0
) -> Weights | None:
    """Terms are variables with factors. None if the numbers cannot be reasoned about.

    Sums of numbers that are not integers may miss their bounds by `tolerance`.
    """
    if not _are_numbers(terms, values, low, high):
        return None
    try:
        return _on_integers(Weights(_add_up(terms, values), low, high, True), tolerance)
    except (ArithmeticError, TypeError):  # Too large for a float, or a Decimal met a float.
        return None


def weigh_product(
    terms: Sequence[tuple[Hashable, int]], values: Values, low: Any, high: Any, tolerance: float = 0
) -> Weights | None:
    """The same on logarithms, for variables with exponents of 1 or -1."""
    if not _are_numbers(terms, values, low, high):
        return None
    factors = [value for name, _ in terms for value in values[name]]
    divides = any(exponent < 0 for _, exponent in terms)
    if divides and not all(type(value) is int and value > 0 for value in factors):
        return None
    try:
        reach = sum(
            max((abs(math.log(v)) for v in values[x] if v > 0), default=0) for x, _ in terms
        )
        # NumPy's integers would overflow, where Python's numbers do not.
        most_reach = 40 if any(hasattr(value, "item") for value in factors) else 600
        if min(factors, default=0) < 0 or reach > most_reach:
            return None
        zero = -2 * reach - 200  # Lower than any bound, whatever the other factors are.
        logarithms = {x: [math.log(v) if v else zero for v in values[x]] for x, _ in terms}
        bounds = _logarithm(low, -tolerance), _logarithm(high, tolerance)
        return _on_integers(Weights(_add_up(terms, logarithms), *bounds, False), tolerance)
    except (ArithmeticError, TypeError):
        return None


def _logarithm(bound: Any, margin: float) -> float | None:
    return None if bound is None or float(bound) + margin <= 0 else math.log(float(bound) + margin)


def _are_numbers(terms: Sequence[tuple[Hashable, Any]], values: Values, *bounds: Any) -> bool:
    numbers = chain(
        (bound for bound in bounds if bound is not None),
        *((factor, *values[name]) for name, factor in terms),
    )
    return all(type(n).__name__ in _NUMBERS and n == n and abs(n) < 10**30 for n in numbers)


def _add_up(terms: Iterable[tuple[Hashable, Any]], values: Values) -> dict[Hashable, list[Any]]:
    weights: dict[Hashable, list[Any]] = {}
    for name, factor in terms:
        # NumPy's integers become Python's, which do not overflow.
        own = [_plain(value) * _plain(factor) for value in values[name]]
        weights[name] = [a + b for a, b in zip(weights[name], own)] if name in weights else own
    return weights


def _plain(number: Any) -> Any:
    return number.item() if hasattr(number, "item") else number


def _magnitude(weighted: Weights) -> Any:
    bounds = [abs(bound) for bound in (weighted.low, weighted.high) if bound is not None]
    rows = (max(map(abs, row), default=0) for row in weighted.rows.values())
    return sum(map(float, chain(bounds, rows)))


def _on_integers(weighted: Weights, tolerance: float) -> Weights:
    """Rounds the weights if need be, and widens the bounds by more than that can matter."""
    weights, low, high, exact = weighted
    magnitude = _magnitude(weighted)
    numbers = chain([low or 0, high or 0], *weights.values())
    if magnitude < _MOST_EXACT and all(type(number) is int for number in numbers):
        low, high = (None if bound is None else int(bound) for bound in (low, high))
        return Weights(weights, low, high, exact)
    scale = _SCALE / max(magnitude, 1e-3)
    margin = 2 * len(weights) + 2 + math.ceil(tolerance * scale)
    return Weights(
        {name: [round(float(weight) * scale) for weight in row] for name, row in weights.items()},
        None if low is None else round(float(low) * scale) - margin,
        None if high is None else round(float(high) * scale) + margin,
        False,
    )
