"""Tables on three or more variables, projected on each variable and each pair."""

from __future__ import annotations

from itertools import combinations
from math import prod

from ..._basics import Array, bitsets, np
from ..._engines.relation import Edges
from ..._model import STAR, Ranges, Tuples
from ..workspace import Workspace
from .base import View, add_derived, live_relation, pair_effort

_MOST_ROWS_FROM_STARS = 2**16


class Rows:
    """An integer array with a column for each variable. Constraints may share one."""

    def __init__(self, tuples: Tuples) -> None:
        self.cells = np.asfortranarray(np.array(tuples.cells, np.int64).reshape(-1, tuples.arity))


class _Table(View):
    __slots__ = ("_rows",)

    def __init__(self, scope: tuple[int, ...], rows: Rows) -> None:
        self.scope, self._rows = scope, rows

    def _valid(self, work: Workspace) -> dict[int, Array]:
        """The rows whose values are all live, as a column of positions for each listed variable.

        A star is the position just past the domain.
        """
        valid = np.ones(len(self._rows.cells), bool)
        columns = {}
        for column, x in enumerate(self.scope):
            if x not in work.unlisted:
                columns[x] = self._positions(work, column, x)
                valid &= np.append(work.flags(x), (True, False))[columns[x]]
        work.spend(len(self.scope) * (30 + len(valid) / 60))
        return {x: positions[valid] for x, positions in columns.items()}

    def _positions(self, work: Workspace, column: int, x: int) -> Array:
        domain = work.domains[x]
        key = self._rows, column, domain
        if key not in work.cache:
            cells, order = self._rows.cells[:, column], np.argsort(domain.numbers)
            nearest = order[np.searchsorted(domain.numbers[order], cells).clip(max=domain.size - 1)]
            absent = np.where(cells == STAR, domain.size, domain.size + 1)
            found = np.where(domain.numbers[nearest] == cells, nearest, absent)
            work.cache[key] = found.astype(np.int32)
        positions: Array = work.cache[key]
        return positions

    def _pairs(self, work: Workspace, rows: int) -> list[tuple[int, int]]:
        """The pairs of unassigned variables that fit this view's share of the effort."""
        pairs, left = [], work.share + rows / 4
        for x, y in combinations([x for x in self.scope if work.size(x) > 1], 2):
            effort = pair_effort(work, x, y) + rows / 100
            if effort <= left:
                pairs.append((x, y))
                left -= effort
            elif left < 100:
                break
        work.spend(len(pairs) * rows / 100)
        return pairs


class Supports(_Table):
    __slots__ = ()

    def narrow(self, work: Workspace, owner: int) -> bool:
        for column, x in enumerate(self.scope):
            cells = self._rows.cells[:, column]
            if x in work.unlisted and not (cells == STAR).any():
                work.spend(len(cells))
                work.restrict(x, Ranges.of(np.unique(cells).tolist()), owner)
        for x, positions in self._valid(work).items():
            seen = np.zeros(work.domains[x].size + 1, bool)
            seen[positions] = True
            if not seen[-1]:
                work.keep(x, bitsets.from_array(seen), owner)
        return True

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        valid = self._valid(work)
        for x, y in self._pairs(work, len(next(iter(valid.values()), ()))):
            seen = np.zeros((work.domains[x].size + 1, work.domains[y].size + 1), bool)
            seen[valid[x], valid[y]] = True
            allowed = seen[:-1, :-1] | seen[-1:, :-1] | seen[:-1, -1:] | seen[-1, -1]
            relation = live_relation(work, x, y, allowed[np.ix_(work.flags(x), work.flags(y))])
            add_derived(work, edges, relation, x, y, owner)


class Conflicts(_Table):
    """A value or a pair goes when the table forbids every way to complete it."""

    __slots__ = ()

    def narrow(self, work: Workspace, owner: int) -> bool:
        if any(x in work.unlisted for x in self.scope):
            return False
        forbidden = self._forbidden(work, 1)
        tuples = prod(map(work.size, self.scope))
        completions = [tuples // work.size(x) for x in self.scope]
        for x, column, needed in zip(self.scope, forbidden.T, completions):
            if needed <= len(column):
                counts = np.bincount(column, minlength=work.domains[x].size)
                work.keep(x, bitsets.from_array(counts < needed), owner)
        return True

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        if any(x in work.unlisted for x in self.scope):
            return
        forbidden = self._forbidden(work, 2)
        columns = dict(zip(self.scope, forbidden.T))
        tuples = prod(map(work.size, self.scope))
        for x, y in self._pairs(work, len(forbidden)) if len(forbidden) else ():
            needed = tuples // work.size(x) // work.size(y)
            if needed <= len(forbidden):
                height, width = work.domains[x].size, work.domains[y].size
                counts = np.bincount(columns[x] * width + columns[y], minlength=height * width)
                live = counts.reshape(height, width)[np.ix_(work.flags(x), work.flags(y))]
                add_derived(work, edges, live_relation(work, x, y, live < needed), x, y, owner)

    def _forbidden(self, work: Workspace, projected_on: int) -> Array:
        """The distinct forbidden tuples of live positions, or some of them if stars are many."""
        rows: Array = np.stack(list(self._valid(work).values()), axis=1).astype(np.int64)
        for column, x in enumerate(self.scope):
            starred = rows[:, column] == work.domains[x].size
            if starred.any():
                live = work.flags(x).nonzero()[0]
                spread = rows[starred][: _MOST_ROWS_FROM_STARS // len(live)].repeat(len(live), 0)
                spread[:, column] = np.resize(live, len(spread))
                rows = np.concatenate([rows[~starred], spread])
        work.spend(rows.size / 20)
        if len(rows) < prod(sorted(map(work.size, self.scope))[:-projected_on]):
            return rows[:0]
        work.spend(rows.size / 5)
        rows = rows[np.lexsort(rows.T)]
        return np.asarray(rows[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))])
