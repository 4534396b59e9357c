"""The relaxations of element, minimum, maximum, channel and circuit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product

from ..._model import (
    Channel,
    Circuit,
    Element,
    Expression,
    Extremum,
    ExtremumIndex,
    Lookup,
    Ranges,
    all_of,
    any_of,
    rank_of_element,
    span,
)
from .builder import RelaxationBuilder
from .comparison import differ
from .expressions import NoRelaxation


def element(builder: RelaxationBuilder, c: Element) -> None:
    items = tuple(c.items)
    constants = builder.shared(items, lambda: _as_constants(items))
    if constants is None or not c.indices:
        return builder.require_definition(c)
    lookup, members = constants
    place: Expression = "sub", c.indices[0], c.axes[0].start
    if len(c.axes) == 2:
        place = "add", ("mul", place, len(c.axes[1])), ("sub", c.indices[1], c.axes[1].start)
    if c.condition.operator == "eq":
        builder.require(("among", c.condition.operand, members))
    for expression in rank_of_element(c):
        builder.require(expression)
    inside = [("among", index, span(axis)) for index, axis in zip(c.indices, c.axes)]
    return builder.require(all_of([*inside, c.condition.on(("at", place, lookup))]))


def _as_constants(items: Sequence[Expression]) -> tuple[Lookup, Ranges] | None:
    constants = tuple(item for item in items if isinstance(item, int))
    return (Lookup(constants), Ranges.of(constants)) if len(constants) == len(items) else None


def extremum(builder: RelaxationBuilder, c: Extremum) -> None:
    """A bound on a minimum from below is on all items, and one from above is on some item."""
    name, items, (comparison, bound) = c.name, c.items, c.condition
    toward_all, toward_some = ("g", "l") if name == "min" else ("l", "g")
    parts: list[Expression]
    if comparison == "eq":
        some = any_of(("eq", item, bound) for item in items)
        parts = [*((toward_all + "e", item, bound) for item in items), some]
    elif comparison[0] == toward_all:
        parts = [(comparison, item, bound) for item in items]
    elif comparison[0] == toward_some:
        parts = [any_of((comparison, item, bound) for item in items)]
    elif comparison == "among" and len(bound.runs) == 1:
        near, far = bound.runs[0] if name == "min" else reversed(bound.runs[0])
        some = any_of((toward_some + "e", item, far) for item in items)
        parts = [*((toward_all + "e", item, near) for item in items), some]
    else:
        parts = [c.condition.on((name, *items))]
    builder.require(all_of(parts))


def extremum_index(builder: RelaxationBuilder, c: ExtremumIndex) -> None:
    builder.afford(len(c.items) ** 2)
    builder.require_definition(c)


def channel(builder: RelaxationBuilder, c: Channel) -> None:
    (xs, x_axis), (ys, y_axis) = c.first, c.second
    both_ways = len(xs) == len(ys)
    if not _point_into(builder, xs, y_axis) or (both_ways and not _point_into(builder, ys, x_axis)):
        raise NoRelaxation("some of its values are not indices")
    differ(builder, xs)
    if both_ways and ys is not xs:
        differ(builder, ys)
    pieces = (
        ("iff" if both_ways else "imp", ("eq", x, j), ("eq", y, i))
        for (i, x), (j, y) in product(zip(x_axis, xs), zip(y_axis, ys))
        if ys is not xs or i < j
    )
    builder.require_pieces(len(xs) * len(ys), pieces)


def circuit(builder: RelaxationBuilder, c: Circuit) -> None:
    """Successors differ, and no two nodes make a circuit that leaves out one that must be in."""
    (successors, axis), size = c.successors, c.size
    if not _point_into(builder, successors, axis):
        raise NoRelaxation("some of its values are not nodes")
    builder.whole = False
    differ(builder, successors)
    never_idle = {i: None for i, x in zip(axis, successors) if i not in builder.values(x)}
    too_short = size is not None and 2 not in builder.values(size)
    pieces = (
        ("or", ("ne", x, j), ("ne", y, i))
        for (i, x), (j, y) in combinations(zip(axis, successors), 2)
        if too_short or len(never_idle) > (i in never_idle) + (j in never_idle)
    )
    builder.require_pieces(len(axis) ** 2 // 2, pieces)


def _point_into(builder: RelaxationBuilder, items: Sequence[Expression], axis: range) -> bool:
    return not any(builder.values(item) - span(axis) for item in items)
