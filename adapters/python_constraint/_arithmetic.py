"""The sum, product and counting classes, as a sum of integer weights between bounds."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from itertools import chain, product, repeat
from typing import Any

from maxrpc_plugin._model import Weights, precision_of, weigh_product, weigh_sum

from ._host import Domains
from ._kinds import builtin_name

_FORMS = {
    "".join((target, side, operation, "Constraint")): (bool(target), side, operation)
    for target, side, operation in product(
        ["", "Variable"], ["Exact", "Min", "Max"], ["Sum", "Prod"]
    )
}
_DECIMALS = 10  # The host rounds floats to this many before it compares them.


def is_arithmetic(constraint: Any) -> bool:
    return builtin_name(constraint) in _FORMS


def true_scope(constraint: Any, scope: Sequence[Hashable]) -> Sequence[Hashable]:
    """The Variable... classes name their variables themselves."""
    has_target, _, operation = _FORMS[builtin_name(constraint)]
    if not has_target:
        return scope
    operands = constraint.sum_vars if operation == "Sum" else constraint.product_vars
    return [*operands, constraint.target_var]


def host_is_reliable(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> bool:
    """Whether the host's own pruning keeps every solution, as it does on natural numbers."""
    has_target, _, operation = _FORMS[builtin_name(constraint)]
    multipliers = getattr(constraint, "_multipliers", None) or [1] * len(scope)
    if has_target or not len(dict.fromkeys(scope)) == len(scope) == len(multipliers):
        return False
    numbers = list(chain(multipliers, *(domains[name] for name in scope)))
    return set(map(type, numbers)) == {int} and min(numbers) >= (operation == "Prod")


def weigh(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weights | None:
    """None if the values are not numbers that can be reasoned about."""
    has_target, side, operation = _FORMS[builtin_name(constraint)]
    factors = list(getattr(constraint, "_multipliers", None) or repeat(1, len(scope)))
    if has_target:  # It moves to the other side: a sum less the target, or a product over it.
        factors[len(scope) - 1 :], bound = [-1], int(operation == "Prod")
    else:
        bound = getattr(constraint, f"_{side}{operation}".lower())
    if bound is None or not all(domains[name] for name in scope):
        return None
    low, high = None if side == "Max" else bound, None if side == "Min" else bound
    weigher = weigh_sum if operation == "Sum" else weigh_product
    weights = weigher(list(zip(scope, factors)), domains, low, high, _DECIMALS)
    if weights and has_target and float in map(type, chain(factors, *(domains[x] for x in scope))):
        return weights._replace(exact=False)  # The target is not rounded.
    return weights


def count_members(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weights | None:
    """For SomeInSetConstraint and SomeNotInSetConstraint."""
    inside = builtin_name(constraint) == "SomeInSetConstraint"
    try:
        counts = {x: [int((v in constraint._set) == inside) for v in domains[x]] for x in scope}
    except Exception:
        return None
    least = constraint._n
    return weigh_sum([(x, 1) for x in scope], counts, least, least if constraint._exact else None)


class ProductBounds:
    """Interval arithmetic, for the products that logarithms cannot express."""

    def __init__(self, constraint: Any, scope: Sequence[Hashable], error: float) -> None:
        self._has_target, self._side, _ = _FORMS[builtin_name(constraint)]
        names = list(dict.fromkeys(scope))
        self._places = list(map(names.index, scope))
        self._error = error
        self._bound = 0 if self._has_target else getattr(constraint, f"_{self._side.lower()}prod")

    @staticmethod
    def of(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> ProductBounds | None:
        if _FORMS[builtin_name(constraint)][2] != "Prod":
            return None
        precision = precision_of(chain.from_iterable(domains[name] for name in scope))
        if precision is None:
            return None
        reach = math.prod(max([1.0, *(abs(float(v)) for v in domains[name])]) for name in scope)
        bounds = ProductBounds(constraint, scope, 1e-9 + 2 * len(scope) * precision.error)
        return (
            bounds
            if reach < min(precision.limit, 1e300) and precision_of([bounds._bound])
            else None
        )

    def allow(self, columns: Sequence[Sequence[Any]]) -> bool:
        """Whether the values left to each distinct variable may still satisfy it."""
        ends = [(float(min(columns[p])), float(max(columns[p]))) for p in self._places]
        low, high = ends.pop() if self._has_target else (float(self._bound),) * 2
        least = most = 1.0
        for small, large in ends:
            corners = least * small, least * large, most * small, most * large
            least, most = min(corners), max(corners)
        slack = self._error * (1 + max(-least, most))
        return (self._side == "Min" or least - slack <= high) and (
            self._side == "Max" or most + slack >= low
        )

    def prune(self, columns: list[list[Any]]) -> list[list[Any]] | None:
        return None if self.allow(columns) else [[]]
