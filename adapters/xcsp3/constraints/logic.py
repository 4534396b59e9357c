"""Reads any constraint: by its own reader, or as a combination of others, reified or not."""

from __future__ import annotations

import math

from maxrpc_plugin._basics import counted
from maxrpc_plugin._model import Combination, Conjunction, Constraint, Ranges

from ..errors import Malformed, Unsupported, excerpt
from ..parts import REIFICATIONS, Parts
from . import reader_for

# For each meta-constraint: its operator, and the fewest and most constraints that it holds.
_COMBINATIONS = {
    "and": ("and", 1, math.inf),
    "block": ("and", 1, math.inf),
    "or": ("or", 1, math.inf),
    "not": ("not", 1, 1),
    "xor": ("xor", 1, math.inf),
    "iff": ("iff", 2, math.inf),
    "ifThen": ("imp", 2, 2),
    "ifThenElse": ("if", 3, 3),
}
_MOST_DEPTH = 30  # With that of their expressions, it stays within Python's stack.
_ORDERLESS = ("allDifferent", "allEqual", "sum", "count", "nValues", "minimum", "maximum", "clause")
_BOOLEAN = Ranges([(0, 1)])


def read_constraint(parts: Parts, holes_before: int, depth: int = 0) -> Constraint:
    """`holes_before` is how many holes of arrays had been met before it."""
    if parts.tag in _COMBINATIONS:
        constraint = _combination(parts, holes_before, depth)
    else:
        constraint = _simple(parts, holes_before)
    for name in parts.unread(REIFICATIONS):
        constraint = _reified(parts, name, constraint)
    parts.check_all_read()
    return constraint


def _simple(parts: Parts, holes_before: int) -> Constraint:
    refuse_holes = parts.context.variables.refuse_holes
    if (reader := reader_for(parts.tag)) is None:
        raise Unsupported(f"<{excerpt(parts.tag)}> is not a constraint that is known")
    try:
        constraint = reader(parts)
    except Malformed:
        parts.check_all_read(only_attributes=True)  # An unknown form has its own syntax.
        refuse_holes(holes_before)
        raise
    if (
        parts.tag not in _ORDERLESS
        or parts.has("coeffs")
        or parts.has("index")
        or len(parts.all("list")) > 1
    ):
        refuse_holes(holes_before)
    return constraint


def _combination(parts: Parts, holes_before: int, depth: int) -> Constraint:
    (operator, fewest, most), children = _COMBINATIONS[parts.tag], parts.children()
    if not fewest <= len(children) <= most:
        raise Unsupported(f"<{parts.tag}> cannot hold {counted(len(children), 'constraint')}")
    if depth >= _MOST_DEPTH:
        raise Unsupported(f"its constraints are nested more than {_MOST_DEPTH} deep")
    constraints = [read_constraint(child, holes_before, depth + 1) for child in children]
    return Conjunction(constraints) if operator == "and" else Combination(operator, constraints)


def _reified(parts: Parts, name: str, constraint: Constraint) -> Constraint:
    model, word = parts.context.model, parts.attribute(None, name, "")
    x = None if word.startswith("%") else parts.context.variables.find(word)
    values = None if x is None else model.domains[x].values
    if not isinstance(values, Ranges) or values - _BOOLEAN:
        raise Unsupported(f"its {name} does not name a 0/1 variable")
    is_set = model.intension(("eq", ("var", x), 1))
    if name == "hreifiedTo":
        return Combination("imp", [constraint, is_set])
    return Combination("iff" if name == "reifiedBy" else "imp", [is_set, constraint])
