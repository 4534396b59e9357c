"""element, minimum, maximum, channel and circuit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from maxrpc_plugin._ranges import Ranges

from ..errors import Unsupported
from ..expression import Expression, Lookup, all_of, among, any_of
from ..node import Node, satisfies
from .comparison import differ


def element(node: Node) -> None:
    condition = ("eq", node.single("value")) if node.has("value") else node.condition()
    if node.has("matrix"):
        rows = node.matrix("matrix")
        items = [item for row in rows for item in row]
        starts = node.start("matrix", "startRowIndex"), node.start("matrix", "startColIndex")
        axes = [range(s, s + length) for s, length in zip(starts, (len(rows), len(rows[0])))]
    else:
        items = node.operands("list")
        axes = [range(node.start("list"), node.start("list") + len(items))]
        if not node.has("index"):
            return node.require(any_of(satisfies(item, condition) for item in items))
    indices = node.operands("index")
    if len(indices) != len(axes) or not items:
        raise Unsupported("it does not have one index for each axis")
    # Taking the first or last such index only adds to the constraint.
    node.whole &= node.attribute("index", "rank", "any") == "any"

    constants = [item for item in items if isinstance(item, int)]
    if len(constants) == len(items):
        place: Expression = "sub", indices[0], axes[0].start
        if len(axes) == 2:
            place = "add", ("mul", place, len(axes[1])), ("sub", indices[1], axes[1].start)
        inside = [("among", index, _span(axis)) for index, axis in zip(indices, axes)]
        if condition[0] == "eq":
            node.require(among(condition[1], constants))
        picked = "at", place, Lookup(tuple(constants))
        return node.require(all_of([*inside, satisfies(picked, condition)]))
    cases = (
        all_of([*(("eq", index, i) for index, i in zip(indices, cell)), satisfies(item, condition)])
        for cell, item in zip(product(*axes), items)
    )
    return node.require(any_of(cases))


def minimum(node: Node) -> None:
    _extreme(node, "min", "g", "l")


def maximum(node: Node) -> None:
    _extreme(node, "max", "l", "g")


def _extreme(node: Node, name: str, toward_all: str, toward_some: str) -> None:
    """A bound on a minimum from below is on all items, and one from above is on some item."""
    items = node.operands("list")
    if not items:
        raise Unsupported("its list is empty")
    comparison, bound = condition = node.condition()
    parts: list[Expression]
    if comparison == "eq":
        some = any_of(("eq", item, bound) for item in items)
        parts = [*((toward_all + "e", item, bound) for item in items), some]
    elif comparison[0] == toward_all:
        parts = [(comparison, item, bound) for item in items]
    elif comparison[0] == toward_some:
        parts = [any_of((comparison, item, bound) for item in items)]
    elif comparison == "in" and len(bound.runs) == 1:
        near, far = bound.runs[0] if name == "min" else reversed(bound.runs[0])
        some = any_of((toward_some + "e", item, far) for item in items)
        parts = [*((toward_all + "e", item, near) for item in items), some]
    else:
        parts = [satisfies((name, *items), condition)]
    node.require(all_of(parts))


def channel(node: Node) -> None:
    lists: Sequence[Any] = node.parts("list") or ["list"]
    xs, x_axis = _indexed(node, lists[0])
    if node.has("value"):
        value = node.single("value")
        for i, x in zip(x_axis, xs):
            node.require(("iff", ("eq", x, 1), ("eq", value, i)))
        return node.require(("among", value, _span(x_axis)))
    ys, y_axis = _indexed(node, lists[-1]) if len(lists) == 2 else (xs, x_axis)
    if len(xs) > len(ys):
        raise Unsupported("its first list is the longer")
    both_ways = len(xs) == len(ys)
    if not _point_into(node, xs, y_axis) or (both_ways and not _point_into(node, ys, x_axis)):
        raise Unsupported("some of its values are not indices")
    differ(node, xs)
    if both_ways and ys is not xs:
        differ(node, ys)
    pieces = (
        ("iff" if both_ways else "imp", ("eq", x, j), ("eq", y, i))
        for (i, x), (j, y) in product(zip(x_axis, xs), zip(y_axis, ys))
        if ys is not xs or i < j
    )
    return node.require_pieces(len(xs) * len(ys), pieces)


def circuit(node: Node) -> None:
    """Successors differ, and no two nodes make a circuit that leaves out one that must be in."""
    successors, axis = _indexed(node, "list")
    size = node.single("size") if node.has("size") else None
    if not _point_into(node, successors, axis):
        raise Unsupported("some of its values are not nodes")
    node.whole = False
    differ(node, successors)
    never_idle = {i: None for i, x in zip(axis, successors) if i not in node.values(x)}
    too_short = size is not None and 2 not in node.values(size)
    pieces = (
        ("or", ("ne", x, j), ("ne", y, i))
        for (i, x), (j, y) in combinations(zip(axis, successors), 2)
        if too_short or len(never_idle) > (i in never_idle) + (j in never_idle)
    )
    node.require_pieces(len(axis) ** 2 // 2, pieces)


def _indexed(node: Node, tag: Any) -> tuple[list[Expression], range]:
    items, start = node.operands(tag), node.start(tag)
    return items, range(start, start + len(items))


def _span(axis: range) -> Ranges:
    return Ranges([(axis.start, axis.stop - 1)])


def _point_into(node: Node, items: Sequence[Expression], axis: range) -> bool:
    return not any(node.values(item) - _span(axis) for item in items)
