"""The traits of a constraint that lie in no one part of its text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise, product, starmap
from math import prod
from operator import lt

from maxrpc_plugin._model import (
    AllDifferent,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Composite,
    Condition,
    Constraint,
    Count,
    Cumulative,
    Domain,
    Element,
    Expression,
    Extremum,
    ExtremumIndex,
    Interval,
    NValues,
    Objective,
    OneHot,
    Regular,
    Sum,
    Table,
    Tuples,
    interval_of,
    is_decided,
    operator_of,
    total,
)

from .expression_traits import WIDE, has_holes, size_traits

LOOPS_ALONE = "loops alone"  # Each node of a circuit may be its own successor.
_MOST_TUPLES_TRIED = 1000


class MeaningTraits:
    def __init__(self, domains: Sequence[Domain]) -> None:
        self._domains = domains
        self._tables: dict[Tuples, list[str]] = {}

    def __call__(self, meaning: Constraint | Objective) -> Iterator[str]:
        if isinstance(meaning, Objective):
            if meaning.kind == "product":
                yield from self._size([meaning.expression])
            yield from self._size(meaning.terms) if meaning.kind == "sum" else ()
            return
        yield from self._outcomes(meaning)
        yield from self._of(meaning)

    def _outcomes(self, c: Constraint) -> Iterator[str]:
        """Solvers often crash on a constraint that always fails, or drop one that always holds."""
        scope = c.variables()
        if prod(self._domains[x].size for x in scope) > _MOST_TUPLES_TRIED:
            return
        outcomes = set()
        for row in product(*(self._domains[x].keys for x in scope)):
            outcomes.add(c.holds(dict(zip(scope, row))))  # type: ignore[arg-type]
            if len(outcomes) > 1:
                return
        yield "always true" if True in outcomes else "never true"

    def _of(self, c: Constraint) -> Iterator[str]:
        match c:
            case Composite():
                for part in c.parts:
                    yield from self._of(part)
            case Table():
                yield from self._table(c.tuples)
            case Regular():
                moves = [move[:2] for move in c.automaton.transitions]
                yield from ["nondeterministic"] if len(set(moves)) < len(moves) else ()
                letters = sorted({letter for _, letter in moves})
                yield from self._values([("var", x) for x in c.scope], letters)
            case AllDifferent():
                domains = {self._domains[x] for x in c.variables()}
                if len(domains) > 1 and all(domain.size <= len(c.items) for domain in domains):
                    is_tight = len({key for own in domains for key in own.keys}) <= len(c.items)
                    yield from ["permutation of unlike domains"] if is_tight else ()
            case Sum():
                yield from self._size(c.terms)
                yield from self._limit(self._interval(total(c.terms)), c.condition)
            case Count() | NValues():
                yield from self._limit((int(isinstance(c, NValues)), len(c.items)), c.condition)
                if c.condition.operand in (0, len(c.items)):
                    yield "all or none"
                yield from self._values(c.items, c.wanted) if isinstance(c, Count) else ()
            case Cardinality() if c.items:
                yield from self._values(c.items, c.wanted)
                if any(own.operand in (0, len(c.items)) for own in c.occurs):
                    yield "all or none"
                counted = sum(own.operand for own in c.occurs if isinstance(own.operand, int))
                low, high = (
                    self._interval(("min", *c.items))[0],
                    self._interval(("max", *c.items))[1],
                )
                if counted == len(c.items) and high - low >= len(c.wanted):
                    yield "no room for other values"
            case Extremum():
                domains = {self._domains[x] for x in c.variables()}
                yield from ["holes"] if any(map(has_holes, domains)) else ()
                yield from self._limit(self._interval((c.name, *c.items)), c.condition)
            case ExtremumIndex():
                yield f"rank={c.rank}"
                yield from self._limit((c.start, c.start + len(c.items) - 1), c.condition)
            case Cumulative():
                yield from self._size(heights := [task.height for task in c.tasks])
                if not isinstance(c.condition.operand, int):
                    fixed = [all(isinstance(task[i], int) for task in c.tasks) for i in (1, 2)]
                    yield from () if all(fixed) else ["tasks and limit that vary"]
                tallest = self._interval(("max", 0, *heights))[1]
                yield from ["task above the limit"] * any(
                    self._limit((tallest, tallest), c.condition, False)
                )
            case Element():
                for index, axis in zip(c.indices, c.axes):
                    yield from self._indices([index], axis)
            case Channel():
                yield from self._indices(c.first.items, c.second.axis)
                yield from self._indices(c.second.items, c.first.axis)
                yield from ["unequal lists"] if len(c.first.axis) != len(c.second.axis) else ()
            case Circuit():
                yield from self._indices(*c.successors)
                if all(self._may_be(item, node) for item, node in zip(*c.successors)):
                    yield LOOPS_ALONE
            case OneHot():
                yield from self._indices([c.index], c.flags.axis)
                yield from self._indices(c.flags.items, range(2))
            case BinPacking():
                yield from self._size(c.sizes)
                bins = c.bins or range(self._interval(("max", 0, *c.items))[1] + 1)
                yield from self._indices(c.items, bins)

    def _interval(self, expression: Expression) -> Interval:
        return interval_of(expression, self._domains)

    def _may_be(self, item: Expression, value: int) -> bool:
        if isinstance(item, tuple) and item[0] == "var":
            return value in self._domains[item[1]].keys
        low, high = self._interval(item)
        return low <= value <= high

    def _table(self, tuples: Tuples) -> list[str]:
        if tuples not in self._tables:
            found = {
                "stars": tuples.has_stars,
                "no tuple": not len(tuples),
                "unsorted tuples": not (
                    tuples.has_stars or all(starmap(lt, pairwise(tuples.rows())))
                ),
            }
            self._tables[tuples] = [trait for trait, is_so in found.items() if is_so]
        return self._tables[tuples]

    def _values(self, items: Sequence[Expression], wanted: Sequence[Expression]) -> Iterator[str]:
        constants = [value for value in wanted if isinstance(value, int)]
        if len(set(constants)) < len(constants):
            yield "repeated values"
        if constants != sorted(constants):
            yield "unsorted values"
        alike = {self._domains[own[1]] if operator_of(own) == "var" else own: own for own in items}  # type: ignore[index]
        if not all(self._may_be(item, value) for value in constants for item in alike.values()):
            yield "missing value"

    def _indices(self, items: Sequence[Expression], axis: range) -> Iterator[str]:
        for item in items:
            low, high = self._interval(item)
            if low < axis.start or high >= axis.stop:
                yield "stray index"
            elif (
                isinstance(item, tuple)
                and item[0] == "var"
                and self._domains[item[1]].size < len(axis)
            ):
                yield "missing index"

    def _limit(self, reach: Interval, condition: Condition, only: bool | None = None) -> list[str]:
        """Whether bounds decide the condition or, if that is given, decide it to be `only`."""
        operator, operand = condition
        outcome = is_decided(
            operator, reach, operand if operator == "among" else self._interval(operand)
        )
        return ["decided"] if outcome is not None and only in (None, outcome) else []

    def _size(self, terms: Sequence[Expression]) -> list[str]:
        """Terms may cancel out, so each counts in full."""
        sizes = [max(map(abs, self._interval(term))) for term in terms]
        is_only_the_total = max(sizes, default=0) < WIDE <= sum(sizes)
        return ["wide total"] if is_only_the_total else size_traits(sum(sizes))
