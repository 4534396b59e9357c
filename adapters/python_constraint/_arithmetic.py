"""The sum, product and counting classes, as a sum of integer weights between bounds."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from itertools import chain, repeat
from typing import Any

from maxrpc_plugin._model import Weights, weigh_product, weigh_sum

from ._host import Domains, builtin_name

_ARITHMETIC = re.compile(r"(Variable)?(Exact|Min|Max)(Sum|Prod)Constraint")
_ROUNDING = 1e-9  # The host rounds floats to ten decimals before it compares them.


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


def weigh(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weights | None:
    """None if the values are not numbers that can be reasoned about."""
    form = _ARITHMETIC.fullmatch(type(constraint).__name__)
    assert form is not None
    has_target, side, operation = form.groups()
    factors = list(getattr(constraint, "_multipliers", None) or repeat(1, len(scope)))
    if has_target:  # It moves to the other side: a sum less the target, or a product over it.
        factors[len(scope) - 1 :], bound = [-1], int(operation == "Prod")
    elif (bound := getattr(constraint, f"_{side}{operation}".lower())) is None:
        return None
    low, high = None if side == "Max" else bound, None if side == "Min" else bound
    weigher = weigh_sum if operation == "Sum" else weigh_product
    return weigher(list(zip(scope, factors)), domains, low, high, _ROUNDING)


def count_members(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Weights | None:
    """For SomeInSetConstraint and SomeNotInSetConstraint."""
    inside = type(constraint).__name__ == "SomeInSetConstraint"
    try:
        counts = {x: [int((v in constraint._set) == inside) for v in domains[x]] for x in scope}
    except Exception:
        return None
    least = constraint._n
    if type(least) is not int:
        return None
    return weigh_sum([(x, 1) for x in scope], counts, least, least if constraint._exact else None)
