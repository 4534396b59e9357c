"""The tuples that a tabulator allows: exact on one or two, and projected on pairs beyond that."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import prod
from typing import Any

from ..._basics import Array, bitsets, np
from ..._engines.relation import Edges, LazyRelation, Relation
from ..tabulators import PredicateTabulator, Tabulator
from ..workspace import EDGE_BYTES, OverBudget, Workspace
from .base import Coverage, View, add_derived, live_relation, pair_effort

MOST_CALLS_TO_TABULATE = 2**24
_MOST_CELLS_IN_A_GRID = 2**20
_MOST_AXES = 16
_EFFORT_WORTH_SAVING = 1000


class Tabulated(View):
    """`fallbacks` are cheaper views for when there are too many tuples to go through.

    They are `equivalent` if, together, they imply this view.
    """

    __slots__ = ("equivalent", "fallbacks", "tabulator")

    def __init__(
        self,
        scope: tuple[int, ...],
        tabulator: Tabulator,
        fallbacks: Sequence[View] = (),
        equivalent: bool = False,
    ) -> None:
        self.scope, self.tabulator, self.fallbacks, self.equivalent = (
            scope,
            tabulator,
            fallbacks,
            equivalent,
        )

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
            elif self.equivalent and self.scope[0] in work.unlisted:
                return Coverage.EXACT if self.narrow(work, owner) else Coverage.DERIVED
            else:
                mask, doubt = self.mask(work)
                work.keep(self.scope[0], mask, owner)
        except OverBudget:
            if self.fallbacks:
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
            return LazyRelation(tabulator.predicate, xs.listed, ys.listed), False
        return tabulator.live_relation(work, x, y)

    def narrow(self, work: Workspace, owner: int) -> bool:
        if not self._is_small(work):
            return any([view.narrow(work, owner) for view in self.fallbacks])  # noqa: C419
        if self._effort(prod(map(work.size, self.scope))) > _EFFORT_WORTH_SAVING:
            # While the fallbacks make progress, this view is woken again and the grid can wait.
            steps = len(work.history)
            for view in self.fallbacks:
                view.narrow(work, owner)
            if len(work.history) > steps:
                return True
        key = self._key(work, "values")
        if key not in work.cache:
            places, grid = self._grid(work)
            work.cache[key] = [
                bitsets.from_positions(own[_project(grid, axis)].tolist(), work.domains[x].size)
                for axis, (x, own) in enumerate(zip(self.scope, places))
            ]
        for x, mask in zip(self.scope, work.cache[key]):
            work.keep(x, mask, owner)
        return True

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        if not self._is_small(work):
            for view in self.fallbacks:
                view.link(work, owner, edges)
            return
        key = self._key(work, "pairs")
        if key not in work.cache:
            free = [(axis, x) for axis, x in enumerate(self.scope) if work.size(x) > 1]
            grid = self._grid(work)[1] if len(free) > 1 else np.ones(0)
            work.cache[key] = [
                (i, j, live_relation(work, x, y, _project(grid, i, j)))
                for (i, x), (j, y) in combinations(free, 2)
                if pair_effort(work, x, y) <= work.share
            ]
        for i, j, relation in work.cache[key]:
            add_derived(work, edges, relation, self.scope[i], self.scope[j], owner)

    def _is_small(self, work: Workspace) -> bool:
        if not 2 < len(self.scope) <= _MOST_AXES or any(x in work.unlisted for x in self.scope):
            return False
        cells = prod(map(work.size, self.scope))
        # A wide scope changes often, and each change means another grid.
        most = _MOST_CELLS_IN_A_GRID // (16 if len(self.scope) > 4 else 1)
        return cells <= most and self._effort(cells) <= work.share

    def _effort(self, cells: int) -> float:
        return cells * (self.tabulator.effort + 0.003 * len(self.scope))

    def _key(self, work: Workspace, purpose: str) -> tuple[Any, ...]:
        return purpose, self.tabulator, *((work.domains[x], work.mask(x)) for x in self.scope)

    def _grid(self, work: Workspace) -> tuple[list[Array], Array]:
        places = [work.flags(x).nonzero()[0] for x in self.scope]
        grid = self.tabulator.projectable(work, [work.domains[x] for x in self.scope], places)
        work.spend(40 * len(self.scope) + self._effort(grid.size))
        return places, grid


def _project(grid: Array, *kept: int) -> Array:
    # Reducing over one long axis is far quicker than over many short ones.
    front = np.moveaxis(grid, kept, range(len(kept)))
    return np.asarray(front.reshape(*front.shape[: len(kept)], -1).any(axis=-1))
