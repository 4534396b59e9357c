"""Constraints in the plainer forms that the passes and the compiler look for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._model import (
    AllDifferent,
    AllEqual,
    Channel,
    Circuit,
    Condition,
    Conjunction,
    Constraint,
    Expression,
    Intension,
    Model,
    OnVariables,
    Ordered,
    Ranges,
    Sum,
    WeightedSum,
    definition,
    flattened,
    operator_of,
)


def pieces(model: Model) -> list[Constraint]:
    """The constraints, taken apart wherever a part may be binary."""
    found: list[Constraint] = []
    for whole in model.constraints:
        if isinstance(whole, OnVariables) and len(whole.scope) <= 2:
            found.append(whole)
        else:
            found += pieces_of(model, whole)
    return found


def pieces_of(model: Model, whole: Constraint) -> Iterator[Constraint]:
    for c in whole.leaves() if isinstance(whole, Conjunction) else (whole,):
        for part in _parts(model, c):
            part.source = c.source
            yield part


def _parts(model: Model, c: Constraint) -> Iterable[Constraint]:
    match c:
        case Intension() if len(c.scope) > 2 and operator_of(c.formula.shape) == "and":
            return map(model.intension, flattened("and", c.expression))
        case Ordered() | AllEqual() if len(c.items) > 1 and not getattr(c, "exceptions", ()):
            return map(model.intension, definition(c, model.domains))
        case Channel():
            return c, AllDifferent(c.first.items)
        case Circuit():
            return c, AllDifferent(c.successors.items)
    return (c,)


def as_a_sum(c: WeightedSum) -> Sum | None:
    """If it is exactly one of integers times factors."""
    weights = c.weights
    if not weights.exact or not all(type(row) is int for row in weights.rows.values()):
        return None
    terms: list[Expression] = [
        ("mul", row, ("var", x)) for x, row in zip(c.scope, weights.rows.values())
    ]
    return Sum(terms, Condition("among", Ranges([(weights.low, weights.high)])))
