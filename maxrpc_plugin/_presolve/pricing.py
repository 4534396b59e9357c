"""Soft constraints on one or two variables as cost functions, in place of their slacks."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from math import prod
from typing import Any, NamedTuple

from .._model import (
    Domain,
    Expression,
    Intension,
    Matrix,
    Model,
    OnVariables,
    Predicate,
    Table,
    as_truth,
)
from .switching import is_true

_MOST_CELLS = 2**14
_LEAST_SHARE = 0.5  # Of the soft constraints. A cost network gains too little from fewer.


class Penalty(NamedTuple):
    """It is 1 where a constraint is violated, and otherwise 0."""

    cost: Expression | Callable[..., int]  # An expression, or a function of the scope's values.
    scope: tuple[int, ...]


def penalties(model: Model, places: Collection[int]) -> dict[int, Penalty]:
    """For some of the constraints at those places, or for none."""
    made, known = dict[int, Penalty](), dict[object, Callable[..., int]]()
    for place in places:
        c = model.constraints[place]
        if not isinstance(c, Intension | Table | Predicate | Matrix) or not 0 < len(c.scope) <= 2:
            continue
        domains = [model.domains[x] for x in c.scope]
        if any(d.is_vast for d in domains) or prod(d.size for d in domains) > _MOST_CELLS:
            continue
        if isinstance(c, Intension):
            made[place] = Penalty(("not", as_truth(c.expression)), c.scope)
        else:
            function = known.setdefault((_meaning(c), *domains), partial(_charge, c, domains))
            made[place] = Penalty(function, c.scope)
    has_pairs = any(len(own.scope) == 2 for own in made.values())
    return made if has_pairs and len(made) >= _LEAST_SHARE * len(places) else {}


def _meaning(c: OnVariables) -> object:
    if isinstance(c, Table):
        return c.tuples, c.allowed
    return id(c.function) if isinstance(c, Predicate) else c


def _charge(c: OnVariables, domains: Sequence[Domain], *row: Any) -> int:
    keys = (d.keys[d.values.index(v)] if d.is_symbolic else v for d, v in zip(domains, row))
    return int(not is_true(c.holds, dict(zip(c.scope, keys))))
