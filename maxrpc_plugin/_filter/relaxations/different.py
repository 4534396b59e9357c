"""allDifferent, as a clique of differences."""

from collections.abc import Callable, Hashable, Sequence
from itertools import combinations, combinations_with_replacement
from typing import Any, NamedTuple

from ..._basics import bitsets
from ..._engines.relation import Relation
from ..._model import Domain
from ..workspace import EDGE_BYTES, Workspace
from .base import Coverage, Relaxation

# Gives what is compared for each value of a domain.
Image = Callable[[Domain], Sequence[Hashable]]


class Operand(NamedTuple):
    """What is compared: the variable's value or its image, plus an offset."""

    variable: int
    image: Image | None = None
    offset: int = 0


class _Kind(NamedTuple):
    """Operands of one kind have the same relations to all others."""

    domain: Domain
    image: Image | None
    offset: int

    def compared(self) -> Sequence[Any]:
        keys: Sequence[Any] = self.image(self.domain) if self.image else self.domain.keys
        return [key + self.offset for key in keys] if self.offset else keys


class Clique(Relaxation):
    """Operands differ, unless they equal one of the `exceptions`."""

    __slots__ = ("_exceptions", "_operands")
    is_binary = True

    def __init__(self, operands: Sequence[Operand], exceptions: Sequence[int] = ()) -> None:
        self.scope = tuple(dict.fromkeys(operand.variable for operand in operands))
        self._operands, self._exceptions = operands, tuple(exceptions)

    def post(self, work: Workspace, owner: int) -> Coverage:
        size = len(self._operands) * (len(self._operands) - 1) // 2 * EDGE_BYTES
        work.afford(size)
        groups: dict[_Kind, list[int]] = {}
        for x, image, offset in self._operands:
            groups.setdefault(_Kind(work.domains[x], image, offset), []).append(x)
        pairs = [
            (self._key(first, second), first, second)
            for first, second in combinations_with_replacement(groups, 2)
            if first is not second or len(groups[first]) > 1
        ]
        missing = {key: (a, b) for key, a, b in pairs if key not in work.tables}
        size += sum(a.domain.size * max(8, b.domain.size) for a, b in missing.values())
        work.afford(size)
        for x in self.scope if pairs else ():
            work.list_values(x)
        work.charge(size)

        for key, (first, second) in missing.items():
            work.deadline.check()
            work.tables[key] = self._relation(first, second)
        repeats = len(self.scope) < len(self._operands)
        for key, first, second in pairs:
            work.deadline.check()
            xs, ys = groups[first], None if first is second else groups[second]
            if repeats:
                _post_with_repeats(work, work.tables[key], xs, ys, owner)
            else:
                work.edges.add_all(work.tables[key], xs, ys, owner)
        return Coverage.EXACT

    def _key(self, first: _Kind, second: _Kind) -> Hashable:
        if self._exceptions:
            return first, second, self._exceptions
        return first.domain, first.image, second.domain, second.image, second.offset - first.offset

    def _relation(self, first: _Kind, second: _Kind) -> Relation:
        full = second.domain.full
        allowed: dict[Hashable, int] = {}
        for b, key in enumerate(second.compared()):
            allowed[key] = allowed.get(key, full) ^ 1 << b
        allowed.update(dict.fromkeys(self._exceptions, full))
        return Relation.from_masks(
            [allowed.get(k, full) for k in first.compared()], second.domain.size
        )


def _post_with_repeats(
    work: Workspace, relation: Relation, xs: list[int], ys: list[int] | None, owner: int
) -> None:
    for x, y in combinations(xs, 2) if ys is None else ((x, y) for x in xs for y in ys):
        if x == y:
            diagonal = bytes(relation.allows(a, a) for a in range(relation.rows))
            work.keep(x, bitsets.from_flags(diagonal), owner)
        else:
            work.edges.add(relation, x, y, owner)
