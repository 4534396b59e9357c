"""Counts, as sums of flags that the whole model shares, or as the loads of bins."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from ..._model import (
    BinPacking,
    Cardinality,
    Condition,
    Expression,
    NValues,
    Ranges,
    Sum,
    any_of,
    distinct_values,
    total,
)
from .expressions import Compiler
from .linear import Affine, Literal, combined, difference

_MOST_ITEMS_COMPARED_IN_PAIRS = 6
_MOST_FLAGS = 2**14  # For one constraint. They make better nogoods, but each costs microseconds.


def weighted_sum(compiler: Compiler, c: Sum) -> None:
    if compiler.caps_products:
        compiler.test(c.condition.on(total(c.terms)), True)
    else:
        compiler.meet(compiler.defined(total(c.terms)), c.condition)


def _takers(
    compiler: Compiler, items: Sequence[Affine], values: Iterable[int]
) -> dict[int, list[tuple[int, Literal]]]:
    """For each value: the places of the items that can take it, each with the literal for that."""
    program = compiler.program
    takers: dict[int, list[tuple[int, Literal]]] = {value: [] for value in values}
    for place, item in enumerate(items):
        program.work.deadline.check()
        x = compiler.variable(item, wants_holes=True)
        if program.is_small(x) and len(program.values[x]) > 2:
            for value in takers.keys() & program.values[x]:
                takers[value].append((place, Literal(program.flag(x, value), 1)))
        else:
            for value, own in takers.items():
                if program.low[x] <= value <= program.high[x]:
                    own.append((place, compiler.between(compiler.of(x), value, value)))
    return takers


def _loads(
    compiler: Compiler, items: Sequence[Affine], sizes: Sequence[int], values: Sequence[int]
) -> dict[int, Affine] | None:
    """For each value, the total size of the items that take it, if flags would be too many."""
    program = compiler.program
    if len(items) * len(values) <= _MOST_FLAGS or min(sizes) < 0:
        return None
    variables = [compiler.variable(item, wants_holes=True) for item in items]
    sized = sorted((pair for pair in zip(sizes, variables) if pair[0]), key=lambda pair: -pair[0])
    open_ = [(size, x) for size, x in sized if program.low[x] < program.high[x]]
    if not all(program.has_holes(x) for _, x in open_):
        return None
    if sum(min(len(program.values[x]), len(values)) for _, x in open_) <= _MOST_FLAGS:
        return None
    loads = {value: program.interval(0, sum(sizes)) for value in dict.fromkeys(values)}
    program.post(
        "loads",
        [size for size, _ in sized],
        [compiler.listed(compiler.of(x), ()) for _, x in sized],
        list(loads),
        list(loads.values()),
    )
    return {value: compiler.of(load) for value, load in loads.items()}


def _all_values(compiler: Compiler, items: Sequence[Affine]) -> list[int] | None:
    """All that the items can be, if that is not vast."""
    program, lists = compiler.program, set[Sequence[int]]()
    for x in (compiler.variable(item, wants_holes=True) for item in items):
        if not program.has_holes(x) and program.low[x] < program.high[x]:
            return None
        lists.add(program.values.get(x, (program.low[x],)))
    return sorted(set(chain.from_iterable(lists)))


def distinct_count(
    compiler: Compiler, items: Sequence[Expression], exceptions: Sequence[int] = ()
) -> Affine:
    numbers = list(map(compiler.defined, items))
    values = _all_values(compiler, numbers) if len(items) > _MOST_ITEMS_COMPARED_IN_PAIRS else None
    if values is None:
        return compiler.defined(distinct_values(items, exceptions))
    values = [value for value in values if value not in exceptions]
    if loads := _loads(compiler, numbers, [1] * len(numbers), values):
        flags = compiler.count(compiler.between(load, 1, math.inf) for load in loads.values())
        count = compiler.of(compiler.variable(flags))
        # Each item that repeats a value leaves one fewer to bring a new one.
        spare = compiler.variable(difference(Affine({}, len(items)), count))
        compiler.program.post("repeats", list(map(compiler.variable, loads.values())), spare)
    else:
        takers = _takers(compiler, numbers, values)
        count = compiler.count(compiler.any_of(flag for _, flag in own) for own in takers.values())
    compiler.between(count, 0 if exceptions else 1, len(items), True)
    return count


def n_values(compiler: Compiler, c: NValues) -> None:
    if c.condition in (("gt", 1), ("ge", 2)) and not c.exceptions:
        compiler.require_defined(c.items)
        compiler.test(any_of(("ne", *pair) for pair in pairwise(c.items)), True)
    else:
        compiler.meet(distinct_count(compiler, c.items, c.exceptions), c.condition)


def _share_out(
    compiler: Compiler,
    items: Sequence[Affine],
    sizes: Sequence[int],
    conditions: Sequence[tuple[int, Condition]],
) -> dict[int, Affine] | None:
    """The sizes of the items that take each value meet its condition.

    If no item can take another value, those loads must add up, and they are returned.
    """
    wanted = [value for value, _ in conditions]
    totals = _loads(compiler, items, sizes, wanted) or {
        value: combined((sizes[place], compiler.as_number(flag)) for place, flag in own)
        for value, own in _takers(compiler, items, wanted).items()
    }
    values = _all_values(compiler, items)
    is_closed = values is not None and totals.keys() >= set(values)
    loads = {}
    for value, condition in conditions:
        load = totals[value]
        if condition.operator == "eq":
            compiler.meet(load, condition)
            loads[value] = compiler.defined(condition.operand)
        else:
            loads[value] = compiler.of(compiler.variable(load)) if is_closed else load
            compiler.meet(loads[value], condition)
    if not is_closed:
        return None
    compiler.between(combined((1, load) for load in loads.values()), sum(sizes), sum(sizes), True)
    return loads


def cardinality(compiler: Compiler, c: Cardinality) -> None:
    wanted = [value for value in c.wanted if isinstance(value, int)]
    if len(wanted) < len(c.wanted):
        compiler.require_definition(c)
        return
    items, members = list(map(compiler.defined, c.items)), Ranges.of(wanted)
    for item in items if c.closed else ():
        compiler.among(item, members, True)
    counts = _share_out(compiler, items, [1] * len(items), list(zip(wanted, c.occurs)))
    if counts and any(count.factors for count in counts.values()) and max(map(abs, wanted)) < 2**31:
        # The counts also tell what the items add up to.
        by_items = ((-1, item) for item in items)
        compiler.between(combined([*counts.items(), *by_items]), 0, 0, True)


def bin_packing(compiler: Compiler, c: BinPacking) -> None:
    items = list(map(compiler.defined, c.items))
    if c.bins is not None:
        _share_out(compiler, items, c.sizes, list(zip(c.bins, c.conditions)))
        return
    (condition,), used = c.conditions, _all_values(compiler, items)
    # An empty bin passes an upper limit that any other bin passes.
    if used and condition.operator in ("le", "lt") and min(c.sizes) >= 0:
        _share_out(compiler, items, c.sizes, [(bin_, condition) for bin_ in used])
    else:
        compiler.require_definition(c)
