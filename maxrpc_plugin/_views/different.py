"""allDifferent, as a clique of differences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from .. import _masks
from .._domain import Domain
from .._relation import Relation
from .._workspace import EDGE_BYTES, Workspace
from .base import Use, View
from .rules import PredicateRule

if TYPE_CHECKING:
    from .._problem import Problem

_T = TypeVar("_T")
# Gives what is compared for each value of a domain.
Image = Callable[[Domain], Sequence[Hashable]]


class Operand(NamedTuple):
    """What is compared: the variable's value or its image, plus an offset."""

    variable: int
    image: Image | None = None
    offset: int = 0


class _Kind(NamedTuple):
    """Operands of one kind have the same relations to all others."""

    frame: Domain
    image: Image | None
    offset: int

    def compared(self) -> Sequence[Any]:
        keys: Sequence[Any] = self.image(self.frame) if self.image else self.frame.keys
        return [key + self.offset for key in keys] if self.offset else keys


class AllDifferent(View):
    """Operands differ, unless they equal one of the `exceptions`."""

    __slots__ = ("_exceptions", "_operands")
    is_binary = True

    def __init__(self, operands: Sequence[Operand], exceptions: Sequence[int] = ()) -> None:
        self.scope = tuple(dict.fromkeys(operand.variable for operand in operands))
        self._operands, self._exceptions = operands, tuple(exceptions)

    def post(self, work: Workspace, owner: int) -> Use:
        size = len(self._operands) * (len(self._operands) - 1) // 2 * EDGE_BYTES
        work.afford(size)
        groups: dict[_Kind, list[int]] = {}
        for x, image, offset in self._operands:
            groups.setdefault(_Kind(work.frames[x], image, offset), []).append(x)
        pairs = [
            (self._key(first, second), first, second)
            for first, second in combinations_with_replacement(groups, 2)
            if first is not second or len(groups[first]) > 1
        ]
        missing = {key: (a, b) for key, a, b in pairs if key not in work.tables}
        size += sum(a.frame.size * max(8, b.frame.size) for a, b in missing.values())
        work.afford(size)
        for x in self.scope if pairs else ():
            work.list_values(x)
        work.charge(size)

        for key, (first, second) in missing.items():
            work.deadline.check()
            work.tables[key] = self._relation(first, second)
        repeats = len(self.scope) < len(self._operands)
        for key, first, second in pairs:
            xs, ys = groups[first], None if first is second else groups[second]
            if repeats:
                _post_with_repeats(work, work.tables[key], xs, ys, owner)
            else:
                work.edges.add_all(work.tables[key], xs, ys, owner)
        return Use.EXACT

    def _key(self, first: _Kind, second: _Kind) -> Hashable:
        if self._exceptions:
            return first, second, self._exceptions
        return first.frame, first.image, second.frame, second.image, second.offset - first.offset

    def _relation(self, first: _Kind, second: _Kind) -> Relation:
        full = second.frame.full
        allowed: dict[Hashable, int] = {}
        for b, key in enumerate(second.compared()):
            allowed[key] = allowed.get(key, full) ^ 1 << b
        allowed.update(dict.fromkeys(self._exceptions, full))
        return Relation.from_masks(
            [allowed.get(k, full) for k in first.compared()], second.frame.size
        )

    def enforce(self, work: Workspace, problem: Problem) -> None:
        if self._exceptions or any(image or offset for _, image, offset in self._operands):
            return super().enforce(work, problem)
        distinct = len(self.scope) == len(self._operands)
        problem.add_predicate(work, self.scope, _Distinct(distinct))


def _post_with_repeats(
    work: Workspace, relation: Relation, xs: list[int], ys: list[int] | None, owner: int
) -> None:
    for x, y in combinations(xs, 2) if ys is None else ((x, y) for x in xs for y in ys):
        if x == y:
            diagonal = bytes(relation.allows(a, a) for a in range(relation.rows))
            work.keep(x, _masks.from_flags(diagonal), owner)
        else:
            work.edges.add(relation, x, y, owner)


class _Distinct(PredicateRule):
    """Forward checking for a clique that is too large to post."""

    eager = True

    def __init__(self, possible: bool) -> None:
        super().__init__(lambda *row: possible and len(set(row)) == len(row))

    def narrow(self, domains: Sequence[Domain], masks: list[int]) -> bool:
        fixed = [not mask & (mask - 1) for mask in masks]
        if all(fixed):
            return super().narrow(domains, masks)
        taken = Counter(d.listed[m.bit_length() - 1] for d, m, f in zip(domains, masks, fixed) if f)
        if len(taken) < sum(fixed):
            masks[0] = 0
            return False
        free = {
            d: ~_masks.from_positions((a for v in taken for a in d.where.get(v, ())), d.size)
            for d in dict.fromkeys(domains)
        }
        masks[:] = [m if f else m & free[d] for d, m, f in zip(domains, masks, fixed)]
        return super().narrow(domains, masks) if fixed.count(False) == 1 and all(masks) else False


def linking_pairs(items: Sequence[_T]) -> Iterator[tuple[_T, _T]]:
    """Pairs that carry an equality to all `items`: every pair if few, which makes triangles."""
    if len(items) <= 32:
        return combinations(items, 2)
    return ((items[0], item) for item in items[1:])
