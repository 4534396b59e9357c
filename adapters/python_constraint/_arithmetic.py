"""The sum, product and counting classes, as a sum of integer weights between bounds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import reduce
from itertools import chain, product, repeat
from typing import Any

from maxrpc_plugin._model import (
    MOST_TO_LIST,
    MOST_WEIGHT,
    Expression,
    Model,
    StatedSum,
    Weights,
    weigh_integers,
)

from ._host import Domains
from ._kinds import builtin_name

_FORMS = {
    "".join((target, side, operation, "Constraint")): (bool(target), side, operation)
    for target, side, operation in product(
        ["", "Variable"], ["Exact", "Min", "Max"], ["Sum", "Prod"]
    )
}
_SIDES = {"Exact": "eq", "Min": "ge", "Max": "le"}
Terms = Sequence[tuple[Hashable, Any]]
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


def stated_sum(constraint: Any, scope: Sequence[Hashable]) -> StatedSum | None:
    """For the sums and the counts. The scope is the true one."""
    name = builtin_name(constraint)
    if name in ("SomeInSetConstraint", "SomeNotInSetConstraint"):
        inside, least = name == "SomeInSetConstraint", constraint._n
        counts = [(x, lambda value: int((value in constraint._set) == inside)) for x in scope]
        return StatedSum(counts, least, least if constraint._exact else None)
    if name not in _FORMS or _FORMS[name][2] != "Sum" or not (form := _form(constraint, scope)):
        return None
    return StatedSum(*form)


def _form(constraint: Any, scope: Sequence[Hashable]) -> tuple[Terms, Any, Any] | None:
    """Each variable with its factor or exponent, and the bounds."""
    has_target, side, operation = _FORMS[builtin_name(constraint)]
    factors = list(getattr(constraint, "_multipliers", None) or repeat(1, len(scope)))
    if has_target:  # It moves to the other side: a sum less the target, or a product over it.
        factors[len(scope) - 1 :], bound = [-1], int(operation == "Prod")
    else:
        bound = getattr(constraint, f"_{side}{operation}".lower())
    if bound is None or len(factors) < len(scope):
        return None
    low, high = None if side == "Max" else bound, None if side == "Min" else bound
    return list(zip(scope, factors)), low, high


def host_is_reliable(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> bool:
    """Whether the host's own pruning keeps every solution, as it does on natural numbers.

    On one variable it crashes once it has left that no value.
    """
    has_target, _, operation = _FORMS[builtin_name(constraint)]
    multipliers = getattr(constraint, "_multipliers", None) or [1] * len(scope)
    if has_target or not len(dict.fromkeys(scope)) == len(scope) == len(multipliers) > 1:
        return False
    numbers = list(chain(multipliers, *(domains[name] for name in scope)))
    return set(map(type, numbers)) == {int} and min(numbers) >= (operation == "Prod")


def weigh(
    constraint: Any, scope: Sequence[Hashable], domains: Domains, model: Model | None = None
) -> Weights | None:
    """None if the values are not numbers that can be reasoned about."""
    if (form := _form(constraint, scope)) is None:
        return None
    (has_target, _, operation), (terms, low, high) = _FORMS[builtin_name(constraint)], form
    if operation == "Prod":
        from maxrpc_plugin._reals import weigh_product

        return weigh_product(terms, domains, low, high)
    weights = weigh_integers(terms, domains, low, high)
    return weights or _weigh_reals(terms, domains, low, high, has_target, model)


def _weigh_reals(
    terms: Sequence[tuple[Hashable, Any]],
    domains: Domains,
    low: Any,
    high: Any,
    has_target: bool,
    model: Model | None,
) -> Weights | None:
    from maxrpc_plugin._reals import Arithmetic, Linear, as_computed, exact, weigh_sum

    try:
        bounds = None if low == -math.inf else low, None if high == math.inf else high
        low, high = (bound if bound is None else exact(bound) for bound in bounds)
        stated = Linear([(x, exact(factor)) for x, factor in terms], low, high)
    except (TypeError, ValueError):
        return None
    factors = [factor for _, factor in terms]
    has_floats = any(
        isinstance(own, float) for own in chain(factors, *(domains[x] for x, _ in terms))
    )
    constants = [*factors, *(bound for bound in bounds if bound is not None)]
    decimals = _DECIMALS if has_floats and not has_target else None
    linear = as_computed(stated, domains, Arithmetic(constants, 2 * len(terms), decimals=decimals))
    if linear and linear.margin and has_target:  # The sum is rounded, but not the target.
        linear = linear._replace(margin=linear.margin + exact(10.0**-_DECIMALS))
    return linear and weigh_sum(linear, domains, model)


def wide_product(constraint: Any, scope: Sequence[Hashable], model: Model) -> Expression | None:
    """A product of integers with many values is best left to their bounds."""
    has_target, side, operation = _FORMS[builtin_name(constraint)]
    variables = list(map(model.find, scope))
    domains = [model.domains[x] for x in variables]
    if operation != "Prod" or not any(d.size > MOST_TO_LIST for d in domains):
        return None
    factors: list[Any] = [("var", x) for x in variables]
    bound = factors.pop() if has_target else getattr(constraint, f"_{side.lower()}prod")
    if not all(d.is_integer for d in domains) or not factors or type(bound) not in (int, tuple):
        return None
    reach = math.prod(max(1, *map(abs, d.ends)) for d in domains) + (
        0 if has_target else abs(bound)
    )
    left = reduce(lambda a, b: ("mul", a, b), factors)
    return (_SIDES[side], left, bound) if reach < MOST_WEIGHT // 4 else None


def count_members(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weights | None:
    """For SomeInSetConstraint and SomeNotInSetConstraint."""
    inside, least = builtin_name(constraint) == "SomeInSetConstraint", constraint._n
    try:
        rows = {
            x: [times * ((value in constraint._set) == inside) for value in domains[x]]
            for x, times in Counter(scope).items()
        }
        ends = sum(map(min, rows.values())), sum(map(max, rows.values()))
        bounds = math.ceil(least), math.floor(least) if constraint._exact else None
    except Exception:
        return None
    return Weights.within({**rows}, ends, bounds, bounds)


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
        from maxrpc_plugin._reals import precision_of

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
