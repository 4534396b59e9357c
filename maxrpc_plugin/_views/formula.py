"""A rule applied to variables: exact on one or two, and projected on pairs beyond that."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import prod
from typing import TYPE_CHECKING, Any

from .. import _masks
from .._numpy import Array, np
from .._relation import Edges, LazyRelation, Relation
from .._workspace import EDGE_BYTES, OverBudget, Workspace
from .base import Use, View, add_derived, live_relation, pair_effort
from .rules import PredicateRule, Rule

if TYPE_CHECKING:
    from .._problem import Problem

MOST_CALLS_TO_TABULATE = 2**24
_MOST_CELLS_IN_A_GRID = 2**20
_MOST_AXES = 16
_EFFORT_WORTH_SAVING = 1000


class Formula(View):
    """`fallbacks` are cheaper views for when the rule has too many tuples to go through.

    They are `equivalent` if, together, they imply the rule.
    """

    __slots__ = ("equivalent", "fallbacks", "rule")

    def __init__(
        self,
        scope: tuple[int, ...],
        rule: Rule,
        fallbacks: Sequence[View] = (),
        equivalent: bool = False,
    ) -> None:
        self.scope, self.rule, self.fallbacks, self.equivalent = scope, rule, fallbacks, equivalent

    @property
    def is_binary(self) -> bool:
        return len(self.scope) <= 2

    def post(self, work: Workspace, owner: int) -> Use:
        if len(self.scope) > 2:
            return Use.DERIVED
        try:
            if len(self.scope) == 2:
                x, y = self.scope
                work.charge(EDGE_BYTES)
                relation, doubt = self.relation(work)
                work.edges.add(relation, x, y, owner)
            elif self.equivalent and self.scope[0] in work.unlisted:
                return Use.EXACT if self.narrow(work, owner) else Use.DERIVED
            else:
                mask, doubt = self.mask(work)
                work.keep(self.scope[0], mask, owner)
        except OverBudget:
            if self.fallbacks:
                return Use.DERIVED
            raise
        return Use.DOUBTED if doubt else Use.EXACT

    def mask(self, work: Workspace) -> tuple[int, bool]:
        (x,), rule = self.scope, self.rule
        work.list_values(x)
        frame = work.frames[x]
        key = rule, frame, work.alive.get(x) if isinstance(rule, PredicateRule) else None
        known: tuple[int, bool] | None = work.tables.get(key)
        if known is None:
            if isinstance(rule, PredicateRule):
                known = rule.live_mask(frame, work.mask(x), work.deadline)
            else:
                known = rule.mask(frame, work.deadline)
            work.tables[key] = known
        return known

    def relation(self, work: Workspace) -> tuple[Relation | LazyRelation, bool]:
        (x, y), rule = self.scope, self.rule
        xs, ys = work.frames[x], work.frames[y]
        key: tuple[Any, ...] = rule, xs, ys
        if isinstance(rule, PredicateRule):
            key += work.alive.get(x), work.alive.get(y)
        known: tuple[Relation | LazyRelation, bool] | None = work.tables.get(key)
        if known is None:
            known = work.tables[key] = self._tabulate(work)
        elif work.unlisted:
            work.list_values(x)
            work.list_values(y)
        return known

    def _tabulate(self, work: Workspace) -> tuple[Relation | LazyRelation, bool]:
        (x, y), rule = self.scope, self.rule
        xs, ys = work.frames[x], work.frames[y]
        lazy = isinstance(rule, PredicateRule) and work.options.engine == "python"
        size = 0 if lazy else xs.size * max(8, ys.size)
        calls = work.size(x) * work.size(y) if isinstance(rule, PredicateRule) and not lazy else 0
        if calls > min(work.calls_left, MOST_CALLS_TO_TABULATE):
            raise OverBudget(f"it takes {calls:,} calls to tabulate (engine='python' does without)")
        work.afford(size)
        work.list_values(x)
        work.list_values(y)
        work.charge(size)
        work.calls_left -= calls
        if not isinstance(rule, PredicateRule):
            return rule.relation(xs, ys, work.deadline)
        if lazy:
            return LazyRelation(rule.predicate, xs.listed, ys.listed), False
        return rule.live_relation(xs, ys, work.mask(x), work.mask(y), work.deadline)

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
                _masks.from_positions(own[_project(grid, axis)].tolist(), work.frames[x].size)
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
        return cells * (self.rule.effort + 0.003 * len(self.scope))

    def _key(self, work: Workspace, purpose: str) -> tuple[Any, ...]:
        return purpose, self.rule, *((work.frames[x], work.mask(x)) for x in self.scope)

    def _grid(self, work: Workspace) -> tuple[list[Array], Array]:
        places = [work.flags(x).nonzero()[0] for x in self.scope]
        grid, _ = self.rule.grid([work.frames[x] for x in self.scope], places, work.deadline)
        work.spend(40 * len(self.scope) + self._effort(grid.size))
        return places, grid

    def enforce(self, work: Workspace, problem: Problem) -> None:
        for view in self.fallbacks:
            view.enforce(work, problem)
        if self.equivalent:
            return
        if not isinstance(self.rule, PredicateRule):
            return super().enforce(work, problem)
        problem.add_predicate(work, self.scope, self.rule)


def _project(grid: Array, *kept: int) -> Array:
    # Reducing over one long axis is far quicker than over many short ones.
    front = np.moveaxis(grid, kept, range(len(kept)))
    return np.asarray(front.reshape(*front.shape[: len(kept)], -1).any(axis=-1))
