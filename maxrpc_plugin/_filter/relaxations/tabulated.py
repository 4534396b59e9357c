"""The tuples that a tabulator allows: exact on one or two, and projected on pairs beyond that."""

from __future__ import annotations

from typing import Any

from ..._engines.kernel import native_relaxations
from ..._engines.relation import LazyRelation, Relation
from ..tabulators import PredicateTabulator, Tabulator
from ..workspace import EDGE_BYTES, OverBudget, Workspace
from .base import Coverage, Relaxation

MOST_CALLS_TO_TABULATE = 2**24


class Tabulated(Relaxation):
    """An `equivalent` derivation implies the relaxation without going through the tuples."""

    __slots__ = ("derivation", "equivalent", "tabulator")

    def __init__(
        self,
        scope: tuple[int, ...],
        tabulator: Tabulator,
        derivation: native_relaxations.Derivation | None = None,
        equivalent: bool = False,
    ) -> None:
        self.scope, self.tabulator = scope, tabulator
        self.derivation, self.equivalent = derivation, equivalent

    @property
    def is_binary(self) -> bool:
        return len(self.scope) <= 2

    def post(self, work: Workspace, owner: int) -> Coverage:
        if len(self.scope) > 2:
            return Coverage.DERIVED
        x, y = self.scope[0], self.scope[-1]
        like = self.tabulator, work.domains[x], work.domains[y]
        if x != y and work.add_edge_like(like, x, y, owner):
            return Coverage.EXACT
        try:
            if len(self.scope) == 2:
                work.charge(EDGE_BYTES)
                relation, doubt = self.relation(work)
                work.edges.add(relation, x, y, owner)
                if not doubt and not isinstance(self.tabulator, PredicateTabulator):
                    work.edges.like[like] = work.edges.triples(relation)
            else:
                mask, doubt = self.mask(work)
                work.keep(self.scope[0], mask, owner)
        except OverBudget:
            if self.derivation:
                return Coverage.DERIVED
            raise
        return Coverage.DOUBTED if doubt else Coverage.EXACT

    def mask(self, work: Workspace) -> tuple[int, bool]:
        (x,), tabulator = self.scope, self.tabulator
        work.list_values(x)
        domain = work.domains[x]
        key = (
            tabulator,
            domain,
            work.alive.get(x) if isinstance(tabulator, PredicateTabulator) else None,
        )
        known: tuple[int, bool] | None = work.tables.get(key)
        if known is None:
            if isinstance(tabulator, PredicateTabulator):
                known = tabulator.live_mask(work, x)
            else:
                known = tabulator.mask(domain, work.deadline)
            work.tables[key] = known
        return known

    def relation(self, work: Workspace) -> tuple[Relation | LazyRelation, bool]:
        (x, y), tabulator = self.scope, self.tabulator
        xs, ys = work.domains[x], work.domains[y]
        key: tuple[Any, ...] = tabulator, xs, ys
        if isinstance(tabulator, PredicateTabulator):
            key += work.alive.get(x), work.alive.get(y)
        known: tuple[Relation | LazyRelation, bool] | None = work.tables.get(key)
        if known is None:
            known = work.tables[key] = self._tabulate(work)
        elif work.unlisted:
            work.list_values(x)
            work.list_values(y)
        return known

    def _tabulate(self, work: Workspace) -> tuple[Relation | LazyRelation, bool]:
        (x, y), tabulator = self.scope, self.tabulator
        xs, ys = work.domains[x], work.domains[y]
        lazy = isinstance(tabulator, PredicateTabulator) and work.options.engine == "python"
        size = 0 if lazy else xs.size * max(8, ys.size)
        calls = (
            work.size(x) * work.size(y)
            if isinstance(tabulator, PredicateTabulator) and not lazy
            else 0
        )
        if calls > min(work.calls_left, MOST_CALLS_TO_TABULATE):
            raise OverBudget(f"it takes {calls:,} calls to tabulate (engine='python' does without)")
        work.afford(size)
        work.list_values(x)
        work.list_values(y)
        work.charge(size)
        work.calls_left -= calls
        if not isinstance(tabulator, PredicateTabulator):
            return tabulator.relation(xs, ys, work.deadline)
        if lazy:
            return LazyRelation(tabulator.predicate, xs.as_list, ys.as_list), False
        return tabulator.live_relation(work, x, y)
