"""The relaxations of noOverlap, cumulative and binPacking."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ..._model import BinPacking, Box, Cumulative, Expression, NoOverlap, Ranges, any_of, span
from .builder import RelaxationBuilder
from .expressions import NoRelaxation


def no_overlap(builder: RelaxationBuilder, c: NoOverlap) -> None:
    pieces = (any_of(_apart(builder, *pair, c.zero_ignored)) for pair in combinations(c.boxes, 2))
    builder.require_pieces(len(c.boxes) ** 2 // 2, pieces)


def _apart(
    builder: RelaxationBuilder, one: Box, other: Box, zero_ignored: bool
) -> Iterator[Expression]:
    """The ways for two boxes not to overlap."""
    for first, second in ((one, other), (other, one)):
        for start, length, later in zip(first.origins, first.lengths, second.origins):
            yield "le", ("add", start, length), later
            if zero_ignored and 0 in builder.values(length):
                yield "eq", length, 0


def cumulative(builder: RelaxationBuilder, c: Cumulative) -> None:
    """Each task fits under the limit, and two that do not fit together do not overlap."""
    comparison, limit = condition = c.condition
    amounts = (amount for _, length, height in c.tasks for amount in (length, height))
    if comparison not in ("le", "lt") or any(builder.values(x)[0] < 0 for x in amounts):
        raise NoRelaxation("it has no upper limit, or has negative lengths or heights")
    builder.whole = False
    room = builder.values(limit)[0] - (comparison == "lt")
    tasks = [(Box([o], [n]), h, builder.values(h)[-1]) for o, n, h in c.tasks]
    for (_, (length,)), height, tallest in tasks:
        if tallest > room:
            idle = [("eq", length, 0)] if 0 in builder.values(length) else []
            builder.require(any_of([condition.on(height), *idle]))

    def fit(one: Expression, other: Expression) -> list[Expression]:
        lowest = builder.values(one)[0] + builder.values(other)[0]
        can_fit = lowest <= builder.values(limit)[-1] - (comparison == "lt")
        return [condition.on(("add", one, other))] if can_fit else []

    builder.afford(len(tasks) ** 2 // 100)
    clashes = [(a, b) for a, b in combinations(tasks, 2) if a[2] + b[2] > room]
    pieces = (any_of([*_apart(builder, a[0], b[0], True), *fit(a[1], b[1])]) for a, b in clashes)
    builder.require_pieces(len(clashes), pieces)


def bin_packing(builder: RelaxationBuilder, c: BinPacking) -> None:
    """A sum for each bin."""
    used = Ranges(run for item in c.items for run in builder.values(item).runs)
    builder.afford(len(c.items) * len(used))
    # Solvers differ on empty bins, and on values that are no bins.
    if c.bins is not None and used != span(c.bins):
        raise NoRelaxation("its items' values are not just its bins")
    if c.bins is None and (
        c.conditions[0].operator not in ("le", "lt") or min(c.sizes, default=0) < 0
    ):
        raise NoRelaxation("its condition is not an upper limit, or it has negative sizes")
    builder.require_definition(c)
