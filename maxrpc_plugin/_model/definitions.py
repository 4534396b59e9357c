"""Global constraints spelt out as expressions, for the layers that know no better way.

Wherever its operands are defined, a constraint holds if and only if all its expressions do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, pairwise, product
from typing import Any, TypeVar

from .constraints.base import Constraint
from .constraints.comparison import AllDifferentLists, AllEqual, Ordered
from .constraints.connection import Element, Extremum, ExtremumIndex, OneHot
from .constraints.counting import Cardinality, Count, NValues, Sum
from .constraints.generic import HybridTable, Instantiation, Intension, Membership
from .constraints.packing import BinPacking, Cumulative, Flow
from .domain import MOST_TO_LIST, Domain
from .expression import Expression, all_of, among, any_of, not_among, span, substituted, total
from .ranges import Ranges

_MOST_ITEMS_IN_ALL_PAIRS = 32
_T = TypeVar("_T")


def definition(constraint: Constraint, domains: Sequence[Domain]) -> Iterable[Expression]:
    """For the kinds in DEFINED."""
    return _DEFINITIONS[type(constraint)](constraint, domains)


def linking_pairs(items: Sequence[_T]) -> Iterator[tuple[_T, _T]]:
    """Pairs that carry an equality to all `items`: every pair if few, which makes triangles."""
    if len(items) <= _MOST_ITEMS_IN_ALL_PAIRS:
        return combinations(items, 2)
    return ((items[0], item) for item in items[1:])


def _hybrid_table(c: HybridTable, _: object) -> Iterator[Expression]:
    matches = any_of(substituted(row, lambda column: ("var", c.scope[column])) for row in c.rows)
    yield matches if c.allowed else ("not", matches)


def _all_different_lists(c: AllDifferentLists, _: object) -> Iterator[Expression]:
    for xs, ys in combinations(c.lists, 2):
        excused = (all_of(("eq", x, value) for x, value in zip(xs, row)) for row in c.exceptions)
        yield any_of([*(("ne", x, y) for x, y in zip(xs, ys)), *excused])


def _all_equal(c: AllEqual, _: object) -> Iterator[Expression]:
    if not c.exceptions:
        return (("eq", x, y) for x, y in linking_pairs(c.items))
    pairs = combinations(c.items, 2)
    return (("or", ("eq", x, y), among(x, c.exceptions), among(y, c.exceptions)) for x, y in pairs)


def _ordered(c: Ordered, _: object) -> Iterator[Expression]:
    for place, (x, y) in enumerate(pairwise(c.items)):
        yield c.order, x if c.lengths is None else ("add", x, c.lengths[place]), y


def _count(c: Count, _: object) -> Iterator[Expression]:
    constants = [value for value in c.wanted if isinstance(value, int)]
    if len(constants) == len(c.wanted):
        members = Ranges.of(constants)
        yield c.condition.on(total([("among", item, members) for item in c.items]))
    else:
        yield c.condition.on(total(among(item, c.wanted) for item in c.items))


def _n_values(c: NValues, _: object) -> Iterator[Expression]:
    yield c.condition.on(distinct_values(c.items, c.exceptions))


def distinct_values(items: Sequence[Expression], exceptions: Sequence[int] = ()) -> Expression:
    """Counts the items that differ from all before them."""
    return total(not_among(x, [*items[:place], *exceptions]) for place, x in enumerate(items))


def _cardinality(c: Cardinality, _: object) -> Iterator[Expression]:
    for value, condition in zip(c.wanted, c.occurs):
        yield condition.on(total(("eq", item, value) for item in c.items))
    if c.closed:
        yield from (among(item, c.wanted) for item in c.items)


def _element(c: Element, _: object) -> Iterator[Expression]:
    tests = [c.condition.on(item) for item in c.items]
    if not c.indices:
        yield any_of(tests)
        return
    yield any_of(
        all_of([*(("eq", index, i) for index, i in zip(c.indices, cell)), test])
        for cell, test in zip(product(*c.axes), tests)
    )
    yield from rank_of_element(c)


def rank_of_element(c: Element) -> Iterator[Expression]:
    """No earlier, or no later, item meets the condition."""
    for i, item in zip(c.axes[0], c.items) if c.rank != "any" else ():
        yield (
            "or",
            ("le" if c.rank == "first" else "ge", c.indices[0], i),
            ("not", c.condition.on(item)),
        )


def _extremum_index(c: ExtremumIndex, _: object) -> Iterator[Expression]:
    extremum = c.name, *c.items
    reached = [(i, ("eq", item, extremum)) for i, item in enumerate(c.items, c.start)]
    if c.rank == "any":
        yield any_of(("and", test, c.condition.on(i)) for i, test in reached)
        return
    name, beyond = ("min", reached[-1][0]) if c.rank == "first" else ("max", c.start)
    yield c.condition.on((name, *(("if", test, i, beyond) for i, test in reached)))


def _one_hot(c: OneHot, _: object) -> Iterator[Expression]:
    for flag, i in zip(*c.flags):
        yield "iff", ("eq", flag, 1), ("eq", c.index, i)
    yield "among", c.index, span(c.flags.axis)


def _cumulative(c: Cumulative, _: object) -> Iterator[Expression]:
    """The load changes only where a task starts or ends."""
    extents = [(origin, ("add", origin, length)) for origin, length, _ in c.tasks]
    yield c.condition.on(0)
    for time in chain.from_iterable(extents):
        running = (("and", ("le", start, time), ("lt", time, end)) for start, end in extents)
        yield c.condition.on(total(("mul", task.height, r) for task, r in zip(c.tasks, running)))


def _bin_packing(c: BinPacking, domains: Sequence[Domain]) -> Iterator[Expression]:
    def load(bin_: Expression) -> Expression:
        return total(("mul", size, ("eq", item, bin_)) for item, size in zip(c.items, c.sizes))

    if c.bins is not None:
        return (condition.on(load(bin_)) for bin_, condition in zip(c.bins, c.conditions))
    (condition,), used = c.conditions, declared_values(c.items, domains)
    is_few = used is not None and len(used) <= max(MOST_TO_LIST, len(c.items))
    # An empty bin passes an upper limit that any other bin passes, so it needs no excuse.
    if used and is_few and condition.operator in ("le", "lt") and min(c.sizes) >= 0:
        return (condition.on(load(bin_)) for bin_ in used)
    return (condition.on(load(item)) for item in c.items)


def declared_values(items: Iterable[Expression], domains: Sequence[Domain]) -> Ranges | None:
    """All that the items can be, if they are constants and variables with ranges."""
    runs: set[tuple[int, int]] = set()
    for item in items:
        if isinstance(item, int):
            runs.add((item, item))
        elif item[0] == "var" and isinstance(values := domains[item[1]].values, Ranges):
            runs.update(values.runs)
        else:
            return None
    return Ranges(runs)


def _flow(c: Flow, _: object) -> Iterator[Expression]:
    terms: dict[int, list[Expression]] = {node: [] for node in c.balances}
    for (source, target), amount in zip(c.arcs, c.amounts):
        terms[source].append(amount)
        terms[target].append(("neg", amount))
    return (("eq", total(terms[node]), balance) for node, balance in c.balances.items())


_DEFINITIONS: dict[type, Callable[[Any, Sequence[Domain]], Iterable[Expression]]] = {
    Intension: lambda c, _: [c.expression],
    Membership: lambda c, _: [("among", c.item, c.members)],
    Instantiation: lambda c, _: [("eq", *pair) for pair in zip(c.items, c.wanted)],
    HybridTable: _hybrid_table,
    AllDifferentLists: _all_different_lists,
    AllEqual: _all_equal,
    Ordered: _ordered,
    Sum: lambda c, _: [c.condition.on(total(c.terms))],
    Count: _count,
    NValues: _n_values,
    Cardinality: _cardinality,
    Element: _element,
    Extremum: lambda c, _: [c.condition.on((c.name, *c.items))],
    ExtremumIndex: _extremum_index,
    OneHot: _one_hot,
    Cumulative: _cumulative,
    BinPacking: _bin_packing,
    Flow: _flow,
}
DEFINED = _DEFINITIONS.keys()
