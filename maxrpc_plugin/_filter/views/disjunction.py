"""One of several cases holds: element, lex, minimum, noOverlap, clause and their kin."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from ..._basics import bitsets
from ..._engines.relation import Edges, Relation
from ..workspace import OverBudget, Workspace
from .base import View, add_derived, pair_effort
from .tabulated import Tabulated

_MOST_CELLS_IN_AN_ATOM = 2**20


class _Case(NamedTuple):
    """What holds if a case does."""

    masks: dict[int, int]
    rows: dict[tuple[int, int], list[int]]


class Disjunction(View):
    """Each case is a conjunction of formulas on one or two variables."""

    __slots__ = ("_cases",)

    def __init__(self, cases: Sequence[Sequence[Tabulated]]) -> None:
        self.scope = tuple({x: None for case in cases for atom in case for x in atom.scope})
        self._cases = cases

    def narrow(self, work: Workspace, owner: int) -> bool:
        cases = self._possible(work)
        if not cases:
            work.fail(owner)
        for x in cases[0].masks:
            if all(x in case.masks for case in cases):
                work.keep(x, reduce(or_, (case.masks[x] for case in cases)), owner)
        return True

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        cases = self._possible(work)
        stop = work.effort_left - work.share
        done: dict[tuple[int, int], None] = {}
        # A pair is constrained only if every case says something about one of the two.
        for x in cases[0].masks if cases else ():
            silent = [case for case in cases if x not in case.masks]
            for y in silent[0].masks if silent else self.scope:
                if work.effort_left < stop:
                    return
                work.spend(1)
                if x == y or (y, x) in done or min(work.size(x), work.size(y)) == 1:
                    continue
                if all(y in case.masks for case in silent) and pair_effort(work, x, y) < work.share:
                    done[x, y] = None
                    add_derived(work, edges, _union(work, cases, x, y), x, y, owner)

    def _possible(self, work: Workspace) -> list[_Case]:
        cases = (_assume(work, atoms) for atoms in self._cases)
        return [case for case in cases if case is not None]


def _assume(work: Workspace, atoms: Sequence[Tabulated]) -> _Case | None:
    """Revises each atom once. Atoms on very large domains are passed over."""
    masks: dict[int, int] = {}
    pairs: dict[tuple[int, int], list[int]] = {}
    for atom in atoms:
        work.spend(3)
        x, y = atom.scope[0], atom.scope[-1]
        if x in work.unlisted or y in work.unlisted:
            continue
        alive_x, alive_y = masks.get(x, work.mask(x)), masks.get(y, work.mask(y))
        if x == y:
            masks[x] = alive_x & atom.mask(work)[0]
        elif (rows := _rows(work, atom)) is not None:
            key = id(rows), alive_x, alive_y
            if key not in work.cache:
                work.spend(6 + len(rows) / 4)
                supported = bitsets.from_flags(bytes(row & alive_y != 0 for row in rows))
                reached = reduce(or_, bitsets.select(rows, alive_x))
                work.cache[key] = alive_x & supported, alive_y & reached
            masks[x], masks[y] = work.cache[key]
            pairs[x, y] = rows
        if masks.get(x) == 0:
            return None
    return _Case(masks, pairs)


def _rows(work: Workspace, atom: Tabulated) -> list[int] | None:
    xs, ys = (work.domains[x] for x in atom.scope)
    key = "rows", atom.tabulator, xs, ys
    if key not in work.cache:
        work.cache[key] = None
        effort = 60 + xs.size * ys.size * atom.tabulator.effort
        if xs.size * ys.size <= _MOST_CELLS_IN_AN_ATOM and effort <= work.share:
            work.spend(effort)
            try:
                relation = atom.relation(work)[0]
            except OverBudget:
                return None
            assert isinstance(relation, Relation)
            work.cache[key] = relation.masks()
    rows: list[int] | None = work.cache[key]
    return rows


def _union(work: Workspace, cases: Sequence[_Case], x: int, y: int) -> Relation | None:
    xs, ys = work.domains[x], work.domains[y]
    alive_x, alive_y = work.mask(x), work.mask(y)
    union = [ys.full ^ alive_y if alive_x >> a & 1 else ys.full for a in range(xs.size)]
    for masks, pairs in cases:
        rows, of_y = pairs.get((x, y)), masks.get(y, alive_y)
        if rows is None and (y, x) in pairs:
            rows = _transposed(work, pairs[y, x], xs.size)
        values = bitsets.positions(masks.get(x, alive_x))
        work.spend(3 + len(values) / 6)
        for a in values:
            union[a] |= of_y if rows is None else of_y & rows[a]
    work.spend(10 + xs.size / 2)
    return None if union.count(ys.full) == xs.size else Relation.from_masks(union, ys.size)


def _transposed(work: Workspace, rows: list[int], columns: int) -> list[int]:
    key = "transposed", id(rows)
    if key not in work.cache:
        work.spend(len(rows) * (2 + columns / 100))
        work.cache[key] = bitsets.transposed(rows, columns)
    transposed: list[int] = work.cache[key]
    return transposed
