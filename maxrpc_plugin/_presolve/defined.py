"""The variables that constraints define, as expressions of other variables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, compress, product
from math import prod
from typing import Any

from .._filter.workspace import Workspace
from .._model import (
    MOST_TUPLES_ASKED,
    Constraint,
    CostTable,
    Element,
    Expression,
    Extremum,
    Intension,
    Lookup,
    Predicate,
    Sum,
    Table,
    WeightedSum,
    linear,
    operator_of,
    total,
    variables_in,
)
from .extension import has_numbers
from .splitting import as_a_sum

_MOST_CELLS_IN_A_TABLE = 2**17


class Definitions:
    """A variable equals its definition in every solution. Elsewhere that may be anything."""

    def __init__(self, constraints: Sequence[Constraint], work: Workspace) -> None:
        self._constraints, self._work = constraints, work
        self._known: dict[int, Expression | None] = {}
        self._tables: dict[tuple[object, ...], CostTable | None] = {}
        self._definers = defaultdict[int, list[Constraint]](list)
        for c in constraints:
            for x in _may_define(c):
                self._definers[x].append(c)

    def of(self, x: int) -> Expression | None:
        if x not in self._definers:
            return None
        if x not in self._known:
            found = (self._by(c, x) for c in self._definers[x])
            usable = (own for own in found if own is not None and x not in variables_in([own]))
            self._known[x] = next(usable, None)
        return self._known[x]

    def _by(self, c: Constraint, x: int) -> Expression | None:
        if not isinstance(c, Table | Predicate):
            return _stated(c, ("var", x))
        # Any column may happen to be a function of the others, as in x + y = z.
        is_alone = len(self._definers[x]) == 1 and self._occurrences[x] == 1
        return self._listed(c, x) if is_alone else None

    @cached_property
    def _occurrences(self) -> Counter[int]:
        """In constraints that are not unary, and no sums."""
        scopes = (c.variables() for c in self._constraints if not isinstance(c, Sum | WeightedSum))
        return Counter(chain.from_iterable(own for own in scopes if len(own) > 1))

    def _listed(self, c: Table | Predicate, x: int) -> Expression | None:
        domains, place = [self._work.domains[y] for y in c.scope], c.scope.index(x)
        key = c.tuples if isinstance(c, Table) else id(c.function), place, *domains
        if key not in self._tables:
            self._tables[key] = self._tabulated(c, place) if has_numbers(domains[place]) else None
        table = self._tables[key]
        return ("entry", table, *(("var", y) for y in c.scope if y != x)) if table else None

    def _tabulated(self, c: Table | Predicate, place: int) -> CostTable | None:
        domains = [self._work.domains[y] for y in c.scope]
        del domains[place]
        if prod(d.size for d in domains) > _MOST_CELLS_IN_A_TABLE or any(
            d.is_vast for d in domains
        ):
            return None
        images: dict[tuple[Any, ...], int] = {}
        for row in self._rows(c) if isinstance(c, Table) else self._accepted(c):
            if images.setdefault((*row[:place], *row[place + 1 :]), row[place]) != row[place]:
                return None
        if not images:
            return None
        axes = [d.keys if isinstance(c, Table) else range(d.size) for d in domains]
        if isinstance(c, Predicate):
            values = self._work.domains[c.scope[place]].values
            images = {cell: values[a] for cell, a in images.items()}
        dearest = max(images.values())
        return CostTable(domains, [images.get(cell, dearest) for cell in product(*axes)])

    def _rows(self, c: Table) -> Iterable[tuple[Any, ...]]:
        is_plain = c.allowed and c.tuples.are_integers and not c.tuples.has_stars
        are_numbers = all(self._work.domains[y].is_integer for y in c.scope)
        return c.tuples.rows() if is_plain and are_numbers else ()

    def _accepted(self, c: Predicate) -> Iterator[tuple[int, ...]]:
        """By position, a few at a time. A tuple on which it raises is among them."""
        work = self._work
        domains = [work.domains[y] for y in c.scope]
        if prod(d.size for d in domains) > MOST_TUPLES_ASKED:
            return
        answers = work.cache.of(c.function, domains)
        first, *others = (list(range(d.size)) for d in domains)
        for a in first:
            flags, _ = answers.tabulate([[a], *others], work.deadline.check, None)
            yield from compress(product([a], *others), flags)


def _may_define(c: Constraint) -> Sequence[int]:
    """A table or a predicate on two variables is an edge, and a cost network has those anyway."""
    if isinstance(c, Intension):
        shape: Any = c.formula.shape
        if operator_of(shape) != "eq" or len(shape) != 3:
            return ()
        return [c.scope[own[1]] for own in shape[1:] if operator_of(own) == "var"]
    if isinstance(c, Table | Predicate):
        return c.scope if len(c.scope) == 3 else ()
    if isinstance(c, WeightedSum):
        return c.scope if c.weights.low == c.weights.high else ()
    if not isinstance(c, Sum | Element | Extremum) or c.condition.operator != "eq":
        return ()
    operand = c.condition.operand
    if operator_of(operand) == "var":
        return operand[1:]  # type: ignore[no-any-return]
    return variables_in(c.terms[-1:]) if isinstance(c, Sum) else ()


def _stated(c: Constraint, variable: Expression) -> Expression | None:
    own = as_a_sum(c) if isinstance(c, WeightedSum) else c
    if isinstance(own, Intension):
        _, left, right = own.expression  # type: ignore[misc]
        return right if left == variable else left  # type: ignore[no-any-return]
    if isinstance(own, Sum):
        return _solved(own, variable)
    if isinstance(own, Extremum):
        return own.name, *own.items
    if not (isinstance(own, Element) and own.indices and own.is_of_integers):
        return None
    place: Expression = 0
    for index, axis in zip(own.indices, own.axes):
        place = "add", ("mul", len(axis), place), index, -axis.start
    items: Any = own.items
    return "at", place, Lookup(tuple(items))


def _solved(c: Sum, variable: Expression) -> Expression | None:
    """For its operand, or for a term whose sign is not that of the others."""
    name, operand = c.condition
    if operand == variable:
        return total(c.terms)
    factors, constant = linear(("sub", total(c.terms), operand[0] if name == "among" else operand))
    sign = factors.pop(variable, 0)
    if abs(sign) != 1 or any(sign * own > 0 for own in factors.values()):
        return None
    return total([-sign * constant, *(("mul", -sign * own, term) for term, own in factors.items())])
