"""noOverlap, cumulative, binPacking and knapsack."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from maxrpc_plugin._ranges import Ranges

from ..errors import Unsupported
from ..expression import Expression, any_of, total
from ..node import Node, satisfies
from .counting import scalar_product


class _Box(NamedTuple):
    origins: Sequence[Expression]
    lengths: Sequence[Expression]


def no_overlap(node: Node) -> None:
    if node.text("origins").lstrip().startswith("("):
        origins, lengths = node.matrix("origins"), node.matrix("lengths")
    else:
        origins, lengths = ([[item] for item in node.operands(t)] for t in ("origins", "lengths"))
    node.same_length(origins, lengths)
    node.same_length(*origins, *lengths)
    boxes = list(map(_Box, origins, lengths))
    zero_ignored = node.flag(None, "zeroIgnored", True)
    pieces = (any_of(_apart(node, *pair, zero_ignored)) for pair in combinations(boxes, 2))
    node.require_pieces(len(boxes) ** 2 // 2, pieces)


def _apart(node: Node, one: _Box, other: _Box, zero_ignored: bool) -> Iterator[Expression]:
    """The ways for two boxes not to overlap."""
    for first, second in ((one, other), (other, one)):
        for start, length, later in zip(first.origins, first.lengths, second.origins):
            yield "le", ("add", start, length), later
            if zero_ignored and 0 in node.values(length):
                yield "eq", length, 0


def cumulative(node: Node) -> None:
    """Each task fits under the limit, and two that do not fit together do not overlap."""
    origins, lengths, heights = map(node.operands, ("origins", "lengths", "heights"))
    node.same_length(origins, lengths, heights)
    comparison, limit = condition = node.condition()
    if comparison not in ("le", "lt") or any(node.values(x)[0] < 0 for x in lengths + heights):
        raise Unsupported("it has no upper limit, or has negative lengths or heights")
    node.whole = False
    if node.has("ends"):
        node.same_length(origins, ends := node.operands("ends"))
        for origin, length, end in zip(origins, lengths, ends):
            node.require(("eq", ("add", origin, length), end))
    room = node.values(limit)[0] - (comparison == "lt")
    tasks = [(_Box([o], [n]), h, node.values(h)[-1]) for o, n, h in zip(origins, lengths, heights)]
    for (_, (length,)), height, tallest in tasks:
        if tallest > room:
            idle = [("eq", length, 0)] if 0 in node.values(length) else []
            node.require(any_of([satisfies(height, condition), *idle]))

    def fit(one: Expression, other: Expression) -> list[Expression]:
        lowest = node.values(one)[0] + node.values(other)[0]
        can_fit = lowest <= node.values(limit)[-1] - (comparison == "lt")
        return [satisfies(("add", one, other), condition)] if can_fit else []

    node.afford(len(tasks) ** 2 // 100)
    clashes = [(a, b) for a, b in combinations(tasks, 2) if a[2] + b[2] > room]
    pieces = (any_of([*_apart(node, a[0], b[0], True), *fit(a[1], b[1])]) for a, b in clashes)
    node.require_pieces(len(clashes), pieces)


def bin_packing(node: Node) -> None:
    """A sum for each bin."""
    items, sizes = node.operands("list"), node.integers("sizes")
    node.same_length(items, sizes)
    used = Ranges(run for item in items for run in node.values(item).runs)
    node.afford(len(items) * len(used))
    conditions: list[tuple[str, Any]]
    if node.has("condition"):
        condition = node.condition()
        # It binds only the bins in use, so it must be one that an empty bin would pass too.
        if condition[0] not in ("le", "lt") or min(sizes, default=0) < 0:
            raise Unsupported("its condition is not an upper limit, or it has negative sizes")
        bins, conditions = used, [condition] * len(used)
    else:
        start = 0
        if node.has("conditions"):
            conditions, start = node.conditions("conditions"), node.start("conditions")
        elif node.has("limits"):
            conditions = [("le", limit) for limit in node.operands("limits")]
        else:
            conditions = [("eq", load) for load in node.operands("loads")]
        bins = Ranges([(start, start + len(conditions) - 1)])
        if used != bins:
            raise Unsupported("its items' values are not just its bins")
    for bin_, condition in zip(bins, conditions):
        load = total(("mul", size, ("eq", item, bin_)) for item, size in zip(items, sizes))
        node.require(satisfies(load, condition))


def knapsack(node: Node) -> None:
    items = node.operands("list")
    conditions = [node.condition(part) for part in node.parts("condition")]
    if node.has("limit"):
        conditions.insert(0, ("le", node.single("limit")))
    if len(conditions) != 2:
        raise Unsupported("it does not have a condition on weight and one on profit")
    for tag, condition in zip(("weights", "profits"), conditions):
        node.require(satisfies(scalar_product(node, items, tag), condition))
