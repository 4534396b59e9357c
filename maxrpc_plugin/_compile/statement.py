"""The user's model as local search reads it, in native/bindings/statement.cpp.

Its expressions have the model's operators but for `entry`, and these:

- `("formula", shape, scope)`, `("position", x)` and `("element", index, *items)`;
- `("lookup", index, entries, bits)`, where an entry has 1 or 8 bits of some bytes, or else 64;
- `("distinct", exceptions, *items)`, a number of values;
- the truths `("occurrences", limits, most, *items)`, `("tuples", (cells, allowed), *items)`,
  `("automaton", automaton, *items)`, `("circuit", *successors)` and `("resource", *tasks, limit)`.

It need not be exact, since search checks what local search suggests.
"""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from math import inf, prod
from typing import Any, NamedTuple

from .._basics import Memo
from .._model import (
    COMPARISON_BOUNDS,
    DEFINED,
    INFINITY,
    STAR,
    AllDifferent,
    AllDifferentLists,
    AllEqual,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Composite,
    Condition,
    Constraint,
    CostTable,
    Cumulative,
    Domain,
    Element,
    Expression,
    ExtremumIndex,
    Intension,
    Lex,
    Model,
    NoOverlap,
    NValues,
    Objective,
    Ordered,
    Precedence,
    Ranges,
    Regular,
    Table,
    Unless,
    WeightedSum,
    all_of,
    definition,
    entries_in,
    operator_of,
    rank_of_element,
    span,
    total,
    truth_of,
    variables_in,
)
from .constraints import CompiledObjective

_MOST_CELLS_TO_SPELL_OUT, _MOST_CELLS_IN_A_LOOKUP = 2**19, 2**22


class Statement(NamedTuple):
    domains: list[Ranges | Sequence[int]]  # The distinct ones, with their keys by position.
    domain_of: list[int]
    conjuncts: list[Expression]
    # Rows of variables, whether they descend, a chain of values, and the conjuncts that say so.
    orderings: list[tuple[list[Sequence[int]], bool, Sequence[int], list[Expression]]]
    costs: list[Expression]  # For each rank.
    lists: list[Sequence[int]]


class TooLarge(Exception):
    """The model is left to the other strategies."""


def cell_of(scope: Iterable[int], sizes: Iterable[int]) -> Expression:
    """Its place among all combinations of positions, in the order of `itertools.product`."""
    cell: Expression = 0
    for x, size in zip(scope, sizes):
        cell = "add", ("mul", size, cell), ("position", x)
    return cell


class Stating:
    """A value that is no integer is known by a label. Predicates are left out."""

    def __init__(self, model: Model, domains: Sequence[Domain]) -> None:
        """`domains` are the model's or, of vast ranges, parts of those."""
        self._model, self._domains = model, domains
        self._labels: dict[Hashable, int] = {}
        self._once, self._cells_left = Memo(), _MOST_CELLS_TO_SPELL_OUT

    def statement(self, objective: CompiledObjective | None) -> Statement:
        places = {domain: place for place, domain in enumerate(dict.fromkeys(self._domains))}
        stated = Statement(
            list(map(self._keys, places)), [places[own] for own in self._domains], [], [], [], []
        )
        for c in chain.from_iterable(map(_leaves, self._model.constraints)):
            conjuncts = list(self._conjuncts(c))
            if ordering := _ordering(c):
                stated.orderings.append((*ordering, conjuncts))
            else:
                stated.conjuncts.extend(conjuncts)
            if not isinstance(c, Intension):
                stated.lists.extend(_lists(c))
        if objective and self._model.objective:
            stated.costs.extend(self._costs(self._model.objective, objective))
            stated.lists.append(variables_in(self._model.objective.terms))
        return stated

    def _keys(self, domain: Domain) -> Ranges | Sequence[int]:
        if domain.is_integer:
            return domain.keys
        keys = domain.keys if domain.is_hashable else ((object, id(own)) for own in domain.keys)
        return list(map(self._label, keys))

    def _label(self, key: Hashable) -> int:
        return key if type(key) is int else self._labels.setdefault(key, len(self._labels))

    def _conjuncts(self, c: Constraint) -> Iterable[Expression]:
        match c:
            case Intension():
                return [("formula", c.formula.shape, c.scope)]
            case Unless():
                return [("or", ("var", c.switch), own) for own in self._conjuncts(c.constraint)]
            case Composite():
                return [(c.operator, *(all_of(self._conjuncts(part)) for part in c.parts))]
            case Table():
                cells = self._once((c.tuples, c.allowed), lambda: (self._packed(c), c.allowed))
                return [("tuples", cells, *_variables(c.scope))] if c.scope else []
            case Regular():
                return [("automaton", c.automaton, *_variables(c.scope))] if c.scope else []
            case WeightedSum():
                return self._weighted_sum(c)
            case AllDifferent():
                return [("occurrences", [(v, 0, INFINITY) for v in c.exceptions], 1, *c.items)]
            case Cardinality():
                return self._cardinality(c)
            case NValues():
                return [c.condition.on(("distinct", c.exceptions, *c.items))]
            case Element() if c.indices:
                return self._element(c)
            case Channel():
                self._afford(len(c.first.items) * len(c.second.items))
                return _channel(c)
            case Circuit():
                return _circuit(c)
            case NoOverlap() if len(c.boxes) > 2:
                return self._no_overlap(c)
            case Cumulative() if c.condition.operator in ("le", "lt"):
                limit = "sub", c.condition.operand, int(c.condition.operator == "lt")
                return [("resource", *chain.from_iterable(c.tasks), limit)]
        return self._spelt_out(c)

    def _spelt_out(self, c: Constraint) -> Iterable[Expression]:
        self._afford(self._cells_in(c))
        if type(c) in DEFINED:
            return definition(c, self._domains)
        truth = truth_of(c, self._domains)
        return () if truth is None else [truth]

    def _cells_in(self, c: Constraint) -> int:
        """About as many terms as it takes to spell out, if that is more than linear."""
        match c:
            case BinPacking():
                return len(c.items) * len(c.bins or c.items)
            case Cardinality():
                return len(c.items) * len(c.wanted)
            case Precedence():
                return len(c.scope) * min(len(c.scope), len(c.chain))
            case AllDifferentLists():
                return len(c.lists) * len(c.variables())
            case AllEqual() | Cumulative() | ExtremumIndex() | NoOverlap():
                return len(c.variables()) ** 2
        return 0

    def _afford(self, cells: int) -> None:
        self._cells_left -= cells
        if self._cells_left < 0:
            raise TooLarge

    def _packed(self, c: Table) -> bytes:
        if c.tuples.are_integers:
            return c.tuples.packed()
        cells = chain.from_iterable(c.tuples.rows())
        return array("q", (max(STAR, min(self._label(own), INFINITY)) for own in cells)).tobytes()

    def _weighted_sum(self, c: WeightedSum) -> Iterator[Expression]:
        low, high = c.weights.sure or (c.weights.low, c.weights.high)
        terms = (
            ("mul", row, ("var", x))
            if isinstance(row, int)
            else ("lookup", ("position", x), row, 64)
            for x, row in zip(c.scope, c.weights.rows.values())
        )
        yield "among", total(terms), Ranges([(low, high)])

    def _cardinality(self, c: Cardinality) -> Iterable[Expression]:
        limits = [(value, *_limits(own)) for value, own in zip(c.wanted, c.occurs)]
        if all(len(own) == 3 and isinstance(own[0], int) for own in limits):
            return [("occurrences", limits, 0 if c.closed else INFINITY, *c.items)]
        return self._spelt_out(c)

    def _element(self, c: Element) -> Iterator[Expression]:
        place: Expression = 0
        for index, axis in zip(c.indices, c.axes):
            place = "add", ("mul", len(axis), place), index, -axis.start
            yield "among", index, span(axis)
        if c.is_of_integers:
            entries = tuple(c.items)
            yield c.condition.on(("lookup", place, self._once(entries, lambda: entries), 64))
        else:
            yield c.condition.on(("element", place, *c.items)) if c.items else 0
        yield from rank_of_element(c)

    def _no_overlap(self, c: NoOverlap) -> Iterable[Expression]:
        if len(c.boxes[0].origins) == 1:
            tasks = ((origin, length, 1) for (origin,), (length,) in c.boxes)
            return [("resource", *chain.from_iterable(tasks), 1)]
        return self._spelt_out(c)

    def _costs(self, stated: Objective, compiled: CompiledObjective) -> Iterator[Expression]:
        """Each is what the kernel's variable for that rank is."""
        terms = list(map(self._without_entries, stated.terms))
        if stated.kind == "nValues":
            yield "mul", compiled.signs[0], ("distinct", (), *terms)
        elif stated.kind != "lex":
            yield "mul", compiled.signs[0], stated._replace(terms=terms).expression
        for rank in compiled.ranks if stated.kind == "lex" else ():
            cost: Expression = 0
            for p in rank.terms:
                low, high = compiled.ranges[p]
                term = "mul", compiled.signs[p], terms[p]
                cost = "add", ("mul", high - low + 1, cost), term, -low
            yield cost

    def _without_entries(self, term: Any) -> Any:
        if next(entries_in(term), None) is None:
            return term
        if term[0] != "entry":
            return tuple(map(self._without_entries, term))
        scope = variables_in(term[2:])
        domains = [self._domains[x] for x in scope]
        entries = self._once((term[1], *domains), lambda: _dense(term[1].on(domains)))
        return "lookup", cell_of(scope, (own.size for own in domains)), entries, 64


def _dense(table: CostTable) -> Sequence[int]:
    if table.tuples is None:
        return table.entries
    cells = prod(domain.size for domain in table.domains)
    if cells > _MOST_CELLS_IN_A_LOOKUP:
        raise TooLarge
    entries = [max(table.entries)] * cells
    for positions, entry in zip(table.tuples, table.entries):
        cell = 0
        for domain, position in zip(table.domains, positions):
            cell = cell * domain.size + position
        entries[cell] = entry
    return entries


def _leaves(c: Constraint) -> Iterator[Constraint]:
    if isinstance(c, Composite) and c.operator == "and":
        for part in c.parts:
            yield from _leaves(part)
    else:
        yield c


def _variables(scope: Iterable[int]) -> list[Expression]:
    return [("var", x) for x in scope]


def _limits(condition: Condition) -> tuple[int, ...]:
    """The least and the most that meet it. It is empty unless that is all that it says."""
    name, operand = condition
    if name == "among":
        return operand.runs[0] if len(operand.runs) == 1 else ()
    if name == "ne" or not isinstance(operand, int):
        return ()
    low, high = COMPARISON_BOUNDS[name]
    return 0 if low == -inf else operand + int(low), INFINITY if high == inf else operand + int(
        high
    )


def _channel(c: Channel) -> Iterator[Expression]:
    """If it can, it makes the second list a function of the first."""
    (first, axis), (second, back) = c.first, c.second
    yield "occurrences", (), 1, *first
    yield from (("among", x, span(back)) for x in first)
    if len(first) == len(second) and set(first).isdisjoint(second):
        for y, j in zip(second, back):
            yield "eq", y, total(("mul", i, ("eq", x, j)) for x, i in zip(first, axis))
    else:
        for x, i in zip(first, axis):
            yield "eq", ("element", ("sub", x, back.start), *second), i


def _circuit(c: Circuit) -> Iterator[Expression]:
    items, axis = c.successors
    yield "circuit", axis.start, *items
    if c.size is not None:
        yield "eq", c.size, total(("ne", x, node) for x, node in zip(items, axis))


def _ordering(c: Constraint) -> tuple[list[Sequence[int]], bool, Sequence[int]] | None:
    if isinstance(c, Precedence):
        return ([c.scope], False, c.chain[: len(c.scope)]) if c.scope and c.chain else None
    if isinstance(c, Ordered) and not c.lengths:
        rows = [[item] for item in c.items]
    elif isinstance(c, Lex):
        rows = c.lists
    else:
        return None
    are_plain = all(operator_of(item) == "var" for row in rows for item in row)
    if (
        len(rows) < 2
        or not rows[0]
        or not are_plain
        or any(len(a) != len(b) for a, b in pairwise(rows))
    ):
        return None
    return list(map(variables_in, rows)), c.order[0] == "g", ()


def _lists(c: Constraint) -> list[Sequence[int]]:
    if isinstance(c, Table | Regular | WeightedSum | Precedence):
        return [c.scope]
    if isinstance(c, Element) and c.is_of_integers:
        return []
    if isinstance(c, Lex):
        return list(map(variables_in, c.lists))
    if isinstance(c, Cumulative | NoOverlap):
        starts = (own[0] for own in (c.tasks if isinstance(c, Cumulative) else c.boxes))
        return [variables_in(starts)]
    items = (
        c.first.items if isinstance(c, Channel) else getattr(c, "items", getattr(c, "terms", ()))
    )
    return [variables_in(items)] if items else []
