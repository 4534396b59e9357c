"""The variables that PyCSP3 declares by itself, and the constraints that define them."""

from __future__ import annotations

from typing import Any

from maxrpc_plugin._model import Condition, Constraint, Intension, Model, Table

AUXILIARY = "aux_gb"


def auxiliaries_of(model: Model) -> list[int]:
    return [x for x, name in enumerate(model.names) if str(name).startswith(f"{AUXILIARY}[")]


def definitions_in(model: Model) -> dict[int, int]:
    """For each of them, the place of its definition.

    That equates it with something on earlier ones, and is posted after the statement that uses it.
    """
    own = dict.fromkeys(auxiliaries_of(model))
    places = {}
    for place, c in enumerate(model.constraints) if own else ():
        x = max((x for x in c.variables() if x in own), default=None)
        if x is not None and _defines(c, x):
            places[x] = place
    return places


def _defines(c: Constraint, x: int) -> bool:
    if isinstance(c, Table):
        return len(c.scope) == 2 and c.scope[1] == x
    if isinstance(c, Intension):
        expression: Any = c.expression
        return len(expression) == 3 and expression[0] == "eq" and ("var", x) in expression[1:]
    return getattr(c, "condition", None) == Condition("eq", ("var", x))
