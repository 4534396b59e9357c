"""A constraint as a cost: 1 where it is violated, and otherwise 0."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._model import (
    AllDifferent,
    Constraint,
    CostTable,
    Expression,
    Intension,
    Model,
    Ranges,
    WeightedSum,
    total,
    truth_of,
)


def violation(c: Constraint, model: Model) -> Expression | Callable[..., int]:
    """An expression if it has one, or else a function of its variables' values."""
    domains, scope = model.domains, c.variables()
    if isinstance(c, WeightedSum) and c.weights.exact:
        terms: list[Expression] = [
            ("mul", row, ("var", x))
            if isinstance(row, int)
            else ("entry", CostTable([domains[x]], row), ("var", x))
            for x, row in zip(c.scope, c.weights.rows.values())
        ]
        return "not", ("among", total(terms), Ranges([(c.weights.low, c.weights.high)]))
    if isinstance(c, Intension | AllDifferent) and all(domains[x].is_integer for x in scope):
        return "not", truth_of(c, domains)

    def is_violated(*row: Any) -> int:
        values: Any = dict(zip(scope, row))
        return int(not c.holds(values))

    return is_violated
