"""noOverlap, cumulative, binPacking, knapsack and flow."""

from __future__ import annotations

from itertools import chain

from maxrpc_plugin._model import (
    BinPacking,
    Box,
    Condition,
    Conjunction,
    Constraint,
    Cumulative,
    Flow,
    NoOverlap,
    Sum,
    Task,
)

from ..errors import Malformed, Unsupported
from ..parts import Parts


def no_overlap(parts: Parts) -> Constraint:
    if parts.text("lengths").lstrip().startswith("("):
        origins, lengths = parts.matrix("origins"), parts.matrix("lengths")
    else:
        origins, lengths = ([[item] for item in parts.operands(t)] for t in ("origins", "lengths"))
    parts.same_length(origins, lengths)
    parts.same_length(*origins, *lengths)
    return NoOverlap(list(map(Box, origins, lengths)), parts.flag(None, "zeroIgnored", True))


def cumulative(parts: Parts) -> Constraint:
    origins, lengths, heights = map(parts.operands, ("origins", "lengths", "heights"))
    parts.same_length(origins, lengths, heights)
    resource = Cumulative(list(map(Task, origins, lengths, heights)), parts.condition())
    if not parts.has("ends"):
        return resource
    parts.same_length(origins, ends := parts.operands("ends"))
    links = (("eq", ("add", o, length), end) for o, length, end in zip(origins, lengths, ends))
    return Conjunction([*map(parts.context.model.intension, links), resource])


def bin_packing(parts: Parts) -> Constraint:
    items, sizes, start = parts.operands("list"), parts.integers("sizes"), 0
    parts.same_length(items, sizes)
    if parts.has("condition"):
        return BinPacking(items, sizes, [parts.condition()])
    if parts.has("conditions"):
        conditions, start = parts.conditions("conditions"), parts.start("conditions")
    elif parts.has("limits"):
        conditions = [Condition("le", limit) for limit in parts.operands("limits")]
    else:
        conditions = [Condition("eq", load) for load in parts.operands("loads")]
    return BinPacking(items, sizes, conditions, range(start, start + len(conditions)))


def knapsack(parts: Parts) -> Constraint:
    conditions = [parts.condition(part) for part in parts.all("condition")]
    if parts.has("limit"):
        is_condition = parts.text("limit").lstrip().startswith("(")
        limit = parts.condition("limit") if is_condition else Condition("le", parts.single("limit"))
        conditions.insert(0, limit)
    if len(conditions) != 2 or not (parts.has("weights") and parts.has("profits")):
        raise Unsupported("it does not have weights and profits, each with a condition")
    return Conjunction(
        [Sum(parts.terms(tag), own) for tag, own in zip(("weights", "profits"), conditions)]
    )


def flow(parts: Parts) -> Constraint:
    amounts, balances = parts.operands("list"), parts.integers("balance")
    rows = parts.tuples("arcs")
    parts.same_length(amounts, rows)
    if any(len(row) != 2 for row in rows):
        raise Malformed("each arc should be a pair of nodes")
    arcs = [(parts.integer(source), parts.integer(target)) for source, target in rows]
    nodes = sorted(set(chain.from_iterable(arcs)))
    if len(nodes) != len(balances):
        raise Unsupported("it does not have one balance for each node of its arcs")
    conservation = Flow(amounts, arcs, dict(zip(nodes, balances)))
    if not parts.has("weights"):
        return conservation
    return Conjunction([conservation, Sum(parts.terms("weights"), parts.condition())])
