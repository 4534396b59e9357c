"""The sum, product and counting classes, as a sum of integer weights between bounds."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

from ._host import Domains, builtin_name

_ARITHMETIC = re.compile(r"(Variable)?(Exact|Min|Max)(Sum|Prod)Constraint")
_MOST_EXACT, _SCALE = 2**58, 2**40
_ROUNDING = 1e-9  # The host rounds floats to ten decimals before it compares them.


class Weighted(NamedTuple):
    """For each variable, a weight for each of its values."""

    weights: dict[Hashable, list[Any]]
    low: Any
    high: Any
    exact: bool  # Otherwise it is only implied.


def is_arithmetic(constraint: Any) -> bool:
    return is_arithmetic_class(type(constraint))


def is_arithmetic_class(kind: type) -> bool:
    return bool(_ARITHMETIC.fullmatch(builtin_name(kind)))


def true_scope(constraint: Any, scope: Sequence[Hashable]) -> Sequence[Hashable]:
    """The Variable... classes name their variables themselves."""
    if not hasattr(constraint, "target_var"):
        return scope
    operands = getattr(constraint, "sum_vars", None) or getattr(constraint, "product_vars", ())
    return [*operands, constraint.target_var]


def host_is_reliable(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> bool:
    """Whether the host's own pruning keeps every solution, as it does on natural numbers."""
    least = 1 if "Prod" in type(constraint).__name__ else 0
    multipliers = getattr(constraint, "_multipliers", None) or [1] * len(scope)
    numbers = chain(multipliers, *(domains[name] for name in scope))
    return (
        not hasattr(constraint, "target_var")
        and len(dict.fromkeys(scope)) == len(scope) == len(multipliers)
        and all(type(number) is int and number >= least for number in numbers)
    )


def weigh(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weighted | None:
    """None if the values are not numbers that can be reasoned about."""
    form = _ARITHMETIC.fullmatch(type(constraint).__name__)
    assert form is not None
    has_target, side, operation = form.groups()
    bound = 0 if has_target else getattr(constraint, f"_{side}{operation}".lower())
    multipliers = list(getattr(constraint, "_multipliers", None) or repeat(1, len(scope)))
    if has_target:
        multipliers[len(scope) - 1 :] = [-1]
    if not all(map(_is_number, chain([bound], multipliers, *(domains[name] for name in scope)))):
        return None
    try:
        if operation == "Sum":
            weights = _add_up(zip(scope, multipliers), domains)
            return _on_integers(Weighted(weights, *_sides(side, bound, bound), True))
        return _logarithms(scope, multipliers, domains, side, None if has_target else bound)
    except (ArithmeticError, TypeError):  # Too large for a float, or a Decimal met a float.
        return None


def count_members(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weighted | None:
    """For SomeInSetConstraint and SomeNotInSetConstraint."""
    inside = type(constraint).__name__ == "SomeInSetConstraint"
    try:
        counts = {x: [int((v in constraint._set) == inside) for v in domains[x]] for x in scope}
    except Exception:
        return None
    if type(constraint._n) is not int:
        return None
    weights = _add_up(zip(scope, repeat(1)), counts)
    return Weighted(weights, constraint._n, constraint._n if constraint._exact else None, True)


def _is_number(value: Any) -> bool:
    kind = type(value).__name__
    known = ("int", "bool", "float", "Fraction", "Decimal", "int64", "float64")
    return kind in known and value == value and abs(value) < 10**30


def _sides(side: str, low: Any, high: Any) -> tuple[Any, Any]:
    return None if side == "Max" else low, None if side == "Min" else high


def _add_up(terms: Iterable[tuple[Hashable, Any]], domains: Domains) -> dict[Hashable, list[Any]]:
    weights: dict[Hashable, list[Any]] = {}
    for name, factor in terms:
        # NumPy's integers become Python's, which do not overflow.
        own = [_plain(value) * _plain(factor) for value in domains[name]]
        weights[name] = [a + b for a, b in zip(weights[name], own)] if name in weights else own
    return weights


def _plain(number: Any) -> Any:
    return number.item() if hasattr(number, "item") else number


def _magnitude(weighted: Weighted) -> Any:
    bounds = [abs(bound) for bound in (weighted.low, weighted.high) if bound is not None]
    rows = (max(map(abs, row), default=0) for row in weighted.weights.values())
    return sum(map(float, chain(bounds, rows)))


def _on_integers(weighted: Weighted) -> Weighted:
    """Rounds the weights if need be, and widens the bounds by more than that can matter."""
    weights, low, high, exact = weighted
    magnitude = _magnitude(weighted)
    numbers = chain([low or 0, high or 0], *weights.values())
    if magnitude < _MOST_EXACT and all(type(number) is int for number in numbers):
        low, high = (None if bound is None else int(bound) for bound in (low, high))
        return Weighted(weights, low, high, exact)
    scale = _SCALE / max(magnitude, 1e-3)
    margin = 2 * len(weights) + 2 + math.ceil(_ROUNDING * scale)
    return Weighted(
        {name: [round(float(weight) * scale) for weight in row] for name, row in weights.items()},
        None if low is None else round(float(low) * scale) - margin,
        None if high is None else round(float(high) * scale) + margin,
        False,
    )


def _logarithms(
    scope: Sequence[Hashable], powers: Sequence[int], domains: Domains, side: str, bound: Any
) -> Weighted | None:
    """A product of numbers that are not negative. Without a `bound`, the last variable is it."""
    values = [value for name in scope for value in domains[name]]
    if bound is None and not all(type(value) is int and value > 0 for value in values):
        return None
    reach = sum(max((abs(math.log(v)) for v in domains[x] if v > 0), default=0) for x in scope)
    if min(values, default=0) < 0 or reach > 40 + 560 * all(not hasattr(v, "item") for v in values):
        return None
    zero = -2 * reach - 200  # Lower than any bound, whatever the other factors are.
    logs = {x: [math.log(v) if v else zero for v in domains[x]] for x in scope}
    ends = (1.0, 1.0) if bound is None else (float(bound) - _ROUNDING, float(bound) + _ROUNDING)
    low, high = _sides(side, *(math.log(end) if end > 0 else None for end in ends))
    return _on_integers(Weighted(_add_up(zip(scope, powers), logs), low, high, False))
