"""Counts, as sums of flags that the whole model shares."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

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
from .linear import Affine, Literal, combined

_MOST_ITEMS_COMPARED_IN_PAIRS = 6


def weighted_sum(compiler: Compiler, c: Sum) -> None:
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


def _all_values(compiler: Compiler, items: Sequence[Affine]) -> list[int] | None:
    """All that the items can be, if that is not vast."""
    program, values = compiler.program, set[int]()
    for x in (compiler.variable(item, wants_holes=True) for item in items):
        if not program.is_small(x) and program.low[x] < program.high[x]:
            return None
        values.update(program.values.get(x, [program.low[x]]))
    return sorted(values)


def distinct_count(
    compiler: Compiler, items: Sequence[Expression], exceptions: Sequence[int] = ()
) -> Affine:
    numbers = list(map(compiler.defined, items))
    values = _all_values(compiler, numbers) if len(items) > _MOST_ITEMS_COMPARED_IN_PAIRS else None
    if values is None:
        return compiler.defined(distinct_values(items, exceptions))
    takers = _takers(compiler, numbers, (value for value in values if value not in exceptions))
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
    takers = _takers(compiler, items, (value for value, _ in conditions))
    values = _all_values(compiler, items)
    is_closed = values is not None and takers.keys() >= set(values)
    loads = {}
    for value, condition in conditions:
        load = combined((sizes[place], compiler.as_number(flag)) for place, flag in takers[value])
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
