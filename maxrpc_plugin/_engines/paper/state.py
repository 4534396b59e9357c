"""Domains, arcs and weights, and the trail that restores them on backtracking."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, reduce
from operator import and_
from typing import Any

from ..._basics import Deadline, bitsets
from ..relation import Edges, LazyRelation, Relation

NIL = -1  # It comes before every value, and is in no domain.
_Part = tuple[Relation | LazyRelation, bool]  # A relation, and whether it is transposed.


class Arc:
    """The constraint c_ij as x_i sees it. The pointers are indexed by the values of x_i."""

    __slots__ = ("allowed", "back", "i", "j", "last_ac", "last_pc", "weight")
    back: Arc

    def __init__(self, i: int, j: int, size: int, allowed: Sequence[Any]) -> None:
        self.i, self.j, self.allowed = i, j, allowed
        self.last_pc, self.last_ac = [NIL] * size, [NIL] * size
        self.weight = 1


class State:
    def __init__(self, sizes: Sequence[int], edges: Iterable[Edges], alive: dict[int, int]) -> None:
        self.initial_sizes = sizes
        self.values = [bitsets.positions(alive.get(x, (1 << d) - 1)) for x, d in enumerate(sizes)]
        # valid[x][a] tells whether a is in D(x). The extra entry at the end is valid[x][NIL].
        self.valid = [[False] * (size + 1) for size in sizes]
        for x, values in enumerate(self.values):
            for a in values:
                self.valid[x][a] = True
        self.arcs = _arcs(sizes, edges)
        self.wdeg = [len(own) for own in self.arcs]
        self.deadline = Deadline(None)
        self.deletions: list[tuple[int, int, int]] = []  # Variable, value and cause.
        self._undo: list[tuple[list[Any], int | slice, Any]] = []
        self._marks: list[tuple[int, int]] = []
        self.triangles = lru_cache(maxsize=2**14)(self._triangles)

    def _triangles(self, arc: Arc) -> list[tuple[Arc, Arc]]:
        """The arcs (ik, jk) to each x_k that is constrained with both x_i and x_j."""
        from_j = self.arcs[arc.j]
        return [(ik, from_j[k]) for k, ik in self.arcs[arc.i].items() if k in from_j]

    def mask(self, x: int) -> int:
        return bitsets.from_flags(bytes(self.valid[x]))

    def delete(self, x: int, a: int, cause: int) -> None:
        self.valid[x][a] = False
        self.values[x].remove(a)
        self.deletions.append((x, a, cause))

    def advance(self, pointers: list[int], a: int, value: int) -> None:
        """Moves a pointer that backtracking must move back."""
        if self._marks:
            self._undo.append((pointers, a, pointers[a]))
        pointers[a] = value

    def append(self, items: list[Any], item: Any) -> None:
        """Adds an item that backtracking must take away."""
        if self._marks:
            self._undo.append((items, slice(len(items), None), ()))
        items.append(item)

    def push(self) -> None:
        self._marks.append((len(self.deletions), len(self._undo)))

    def pop(self) -> None:
        deletions, changes = self._marks.pop()
        while len(self.deletions) > deletions:
            x, a, _ = self.deletions.pop()
            self.valid[x][a] = True
            insort(self.values[x], a)
        while len(self._undo) > changes:
            items, place, old = self._undo.pop()
            items[place] = old

    def blame(self, arc: Arc) -> None:
        """The constraint has wiped out a domain."""
        arc.weight = arc.back.weight = arc.weight + 1
        self.wdeg[arc.i] += 1
        self.wdeg[arc.j] += 1

    def weigh_degrees(self) -> None:
        """wdeg counts only the constraints whose other variable is unassigned."""
        unassigned = [len(values) > 1 for values in self.values]
        self.wdeg = [
            sum(arc.weight for j, arc in own.items() if unassigned[j]) if unassigned[i] else 0
            for i, own in enumerate(self.arcs)
        ]


class _LazyRow:
    """Looks like a row of a table, but asks the relations."""

    __slots__ = ("_a", "_parts")

    def __init__(self, parts: Sequence[_Part], a: int) -> None:
        self._parts, self._a = parts, a

    def __getitem__(self, b: int) -> bool:
        a = self._a
        return all(
            r.allows(b, a) if transposed else r.allows(a, b) for r, transposed in self._parts
        )


def _arcs(sizes: Sequence[int], batches: Iterable[Edges]) -> list[dict[int, Arc]]:
    """Several constraints on one pair of variables make one arc."""
    parts_of: dict[tuple[int, int], list[_Part]] = {}
    for edges in batches:
        for relation, x, y, _ in edges:
            parts_of.setdefault((x, y), []).append((relation, False))
            parts_of.setdefault((y, x), []).append((relation, True))

    @cache
    def table(parts: tuple[_Part, ...], rows: int, columns: int) -> Sequence[Any]:
        tabulated = [_rows(r, transposed) for r, transposed in parts if isinstance(r, Relation)]
        if len(tabulated) < len(parts):
            return [_LazyRow(parts, a) for a in range(rows)]
        return [
            bitsets.to_flags(reduce(and_, row)).ljust(columns, b"\0") for row in zip(*tabulated)
        ]

    arcs: list[dict[int, Arc]] = [{} for _ in sizes]
    for (i, j), parts in sorted(parts_of.items(), key=lambda item: item[0]):
        arcs[i][j] = Arc(i, j, sizes[i], table(tuple(parts), sizes[i], sizes[j]))
        if j < i:
            arcs[i][j].back, arcs[j][i].back = arcs[j][i], arcs[i][j]
    return arcs


def _rows(relation: Relation, transposed: bool) -> list[int]:
    rows = relation.masks()
    return bitsets.transposed(rows, relation.columns) if transposed else rows
