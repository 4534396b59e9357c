"""A function's constant collections, in which it may look terms up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from operator import contains, getitem
from typing import Any

from ..expression import Lookup, span
from ..ranges import Ranges
from .terms import NotPlain, Term, applied, as_term

ATOMS = frozenset((int, bool, float, str, type(None)))
COLLECTIONS = frozenset((list, tuple, dict, set, frozenset, range))
_INTEGERS = frozenset((int, bool))
_MOST_CELLS, _MOST_SPARSE_VALUES = 2**16, 64


def as_constant(value: Any) -> Any:
    """What a traced function sees of it. No subclass will do, since that may do anything."""
    if type(value) in COLLECTIONS:
        return Table([value])
    if type(value) not in ATOMS:
        raise NotPlain
    return value


class Table:
    """One collection or, if there is a `place`, whichever of several that picks."""

    def __init__(self, collections: Sequence[Any], place: Term | None = None) -> None:
        self._collections, self._place = collections, place

    @property
    def _only(self) -> Any:
        if self._place is not None:
            raise NotPlain
        return self._collections[0]

    def __len__(self) -> int:
        return len(self._only)

    def __iter__(self) -> Iterator[Any]:
        return map(as_constant, self._only)

    def __reversed__(self) -> Iterator[Any]:
        return map(as_constant, reversed(self._only))

    def __eq__(self, other: object) -> Any:
        return self._only == _plain(other)

    def __repr__(self) -> str:
        raise NotPlain

    def keys(self) -> Table:
        self._only.keys()
        return Table([list(self._only)])

    def values(self) -> Table:
        return Table([list(self._only.values())])

    def items(self) -> Table:
        return Table([list(self._only.items())])

    def __getitem__(self, key: Any) -> Any:
        return self._look_up(key, getitem)

    def get(self, key: Any, default: Any = None) -> Any:
        return self._look_up(key, lambda own, value: own.get(value, _plain(default)))

    def __contains__(self, key: Any) -> bool:
        if isinstance(key, Term) and self._place is None:
            own = self._only
            if type(own) is range and own.step == 1:
                return bool(applied("among", key, data=span(own) & Ranges([(key.low, key.high)])))
            if len(own) <= _MOST_CELLS and _INTEGERS.issuperset(map(type, own)):
                members = Ranges.of(map(int, own)) & Ranges([(key.low, key.high)])
                return bool(applied("among", key, data=members))
        return bool(self._look_up(key, contains))

    def _look_up(self, key: Any, fetch: Callable[[Any, Any], Any]) -> Any:
        """It fetches the entry for each value that the key may have, and so raises if any would."""
        is_a_tuple, place = type(key) is tuple, self._place
        axes = []
        for part in key if is_a_tuple else [key]:
            axis = [_plain(part)]
            if isinstance(part, Term):
                own, axis = _axis(part)
                place = own if place is None else place * len(axis) + own
            axes.append(axis)
        if len(self._collections) * prod(map(len, axes)) > _MOST_CELLS:
            raise NotPlain
        keys = list(product(*axes)) if is_a_tuple else axes[0]
        cells = [fetch(own, value) for own in self._collections for value in keys]
        if place is None:
            return as_constant(cells[0])
        kinds = set(map(type, cells))
        if kinds <= _INTEGERS:
            entries = Lookup(tuple(map(int, cells)))
            return applied("at", place, low=min(cells), high=max(cells), data=entries)
        if kinds <= COLLECTIONS:
            return Table(cells, place)
        raise NotPlain


def _plain(value: Any) -> Any:
    return value._only if isinstance(value, Table) else value


def _axis(key: Term) -> tuple[Term, list[int]]:
    """A place from zero, and a value for each place. Where the key has none, it takes the first."""
    values = key.path.values_of(key)
    if not 0 < len(values) <= _MOST_CELLS:
        raise NotPlain
    low, high = values[0], values[-1]
    if high - low < 4 * len(values):
        axis = [value if value in values else low for value in range(low, high + 1)]
        return key - low if low else key, axis
    if len(values) > _MOST_SPARSE_VALUES:
        raise NotPlain
    return as_term(key.path, sum(key >= value for value in values[1:])), list(values)
