"""The table of a cost function."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from operator import contains, is_
from typing import Any

from .domain import Domain

_Positions = tuple[int, ...]


class CostTable:
    """An integer for each combination of any values, in the order of `itertools.product`.

    If it has only some `tuples` of positions, every solution has one of those.
    """

    def __init__(
        self,
        domains: Sequence[Domain],
        entries: Sequence[int],
        tuples: Sequence[_Positions] | None = None,
    ) -> None:
        self.domains, self.entries, self.tuples = domains, entries, tuples

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CostTable) and self._content() == other._content()

    def _content(self) -> object:
        return [*self.domains], [*self.entries], self.tuples

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(tuple(self.entries))

    @cached_property
    def _by_tuple(self) -> dict[_Positions, int]:
        return dict(zip(self.tuples or (), self.entries))

    def at(self, positions: Iterable[int]) -> int:
        if self.tuples is not None:
            return self._by_tuple.get(tuple(positions), self.entries[0])
        place = 0
        for domain, position in zip(self.domains, positions):
            place = place * domain.size + position
        return self.entries[place]

    def rows(self, axes: Sequence[Sequence[int]]) -> Iterator[tuple[_Positions, int]]:
        """The tuples within some positions, each with its entry."""
        if self.tuples is not None:
            sets = list(map(set, axes))
            return (row for row in self._by_tuple.items() if all(map(contains, sets, row[0])))
        is_whole = all(list(axis) == [*range(own.size)] for axis, own in zip(axes, self.domains))
        return zip(product(*axes), self.entries if is_whole else map(self.at, product(*axes)))

    def on(self, domains: Sequence[Domain]) -> CostTable:
        """Each is its own domain, or some of the values of its own range."""
        if all(map(is_, domains, self.domains)):
            return self
        axes = [
            range(own.size) if part is own else list(map(own.ranges.rank, part.values))
            for own, part in zip(self.domains, domains)
        ]
        rows = dict(self.rows(axes))
        if self.tuples is None:
            return CostTable(domains, list(rows.values()))
        places = [{position: place for place, position in enumerate(axis)} for axis in axes]
        tuples = [tuple(map(dict.__getitem__, places, own)) for own in rows]
        return CostTable(domains, list(rows.values()) or [0], tuples)

    def of(self, values: Iterable[Any]) -> int:
        """They are as an assignment has them, with codes for symbols."""
        pairs = zip(self.domains, values)
        return self.at(d.keys.index(v) if d.is_symbolic else d.find(v) or 0 for d, v in pairs)
