"""Tabulators say which tuples are allowed, whatever the variables. Constraints may share one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import compress, islice, product, starmap
from operator import itemgetter, truth
from typing import Any

from .._basics import Array, Deadline, bitsets, np
from .._engines.relation import Relation
from .._model import STAR, Domain, Tuples

_CELLS_AT_ONCE = 2**18
_CALLS_AT_ONCE = 256


class Tabulator:
    """Each method also returns whether any tuple was in doubt. Those tuples are allowed."""

    effort = 0.002  # For each tuple, in nominal microseconds.

    def grid(
        self, domains: Sequence[Domain], places: Sequence[Array], deadline: Deadline | None = None
    ) -> tuple[Array, bool]:
        """Which combinations of the positions `places` are allowed, with one axis for each."""
        raise NotImplementedError

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        allowed, doubt = self.grid([domain], [np.arange(domain.size)])
        return bitsets.from_array(allowed), doubt

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        step = max(1, _CELLS_AT_ONCE // ys.size)
        rows, columns = np.arange(xs.size), np.arange(ys.size)
        bands, any_doubt = [], False
        for start in range(0, xs.size, step):
            deadline.check()
            allowed, doubt = self.grid((xs, ys), (rows[start : start + step], columns))
            bands.append(Relation.from_matrix(allowed).bits)
            any_doubt |= doubt
        return Relation(xs.size, ys.size, b"".join(bands)), any_doubt


class MatrixTabulator(Tabulator):
    """An array with an entry for each combination of positions."""

    def __init__(self, allowed: Array) -> None:
        self._allowed = allowed

    def grid(
        self, domains: Sequence[Domain], places: Sequence[Array], deadline: Deadline | None = None
    ) -> tuple[Array, bool]:
        return self._allowed[np.ix_(*places)], False


class TupleTabulator(Tabulator):
    """Listed tuples of one or two keys."""

    def __init__(self, tuples: Tuples, allowed: bool) -> None:
        self._tuples, self._allowed = tuples, allowed

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        mask = self._mask_of({key for (key,) in self._tuples.rows()}, domain)
        return mask if self._allowed else domain.full ^ mask, False

    def _mask_of(self, keys: Collection[Any], domain: Domain) -> int:
        if self._tuples.has_stars and STAR in keys:
            return domain.full
        listed = (a for key in keys for a in domain.where.get(key, ()))
        return bitsets.from_positions(listed, domain.size)

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        deadline.check()
        bits = self._starred_bits(xs, ys) if self._tuples.has_stars else self._bits(xs, ys)
        return Relation(xs.size, ys.size, bits if self._allowed else bits.translate(_INVERT)), False

    def _bits(self, xs: Domain, ys: Domain) -> bytes:
        rows, columns = xs.where, ys.where
        row_bits = (ys.size + 7) // 8 * 8
        bits = bytearray(xs.size * row_bits // 8)
        for first, second in self._tuples.rows():
            if first in rows and second in columns:
                for a in rows[first]:
                    for b in columns[second]:
                        b += a * row_bits
                        bits[b >> 3] |= 1 << (b & 7)
        return bytes(bits)

    def _starred_bits(self, xs: Domain, ys: Domain) -> bytes:
        partners: dict[Any, set[Any]] = {}
        for first, second in self._tuples.rows():
            partners.setdefault(first, set()).add(second)
        masks = {first: self._mask_of(seconds, ys) for first, seconds in partners.items()}
        common = masks.get(STAR, 0)
        return Relation.from_masks([common | masks.get(key, 0) for key in xs.keys], ys.size).bits


_INVERT = bytes(range(255, -1, -1))


class PredicateTabulator(Tabulator):
    """A Python function of the values. A tuple on which it raises is in doubt."""

    effort = 0.4

    def __init__(self, predicate: Callable[..., object]) -> None:
        self.predicate = predicate

    def flags(
        self, columns: Sequence[Sequence[Any]], deadline: Deadline | None = None
    ) -> tuple[bytes, bool]:
        """A byte, 0 or 1, for each combination of the values in `columns`."""
        rows, flags, doubt = product(*columns), bytearray(), False
        while True:
            some = list(islice(rows, _CALLS_AT_ONCE))
            try:
                answers = bytes(map(truth, starmap(self.predicate, some)))
            except Exception:
                answers = b""
            if len(answers) < len(some):  # It raised; StopIteration would just end the map.
                answers, doubt = bytes(map(self._holds_or_raises, some)), True
            flags += answers
            if len(some) < _CALLS_AT_ONCE:
                return bytes(flags), doubt
            if deadline:
                deadline.check()

    def _holds_or_raises(self, row: Iterable[Any]) -> bool:
        try:
            return bool(self.predicate(*row))
        except Exception:
            return True

    def grid(
        self, domains: Sequence[Domain], places: Sequence[Array], deadline: Deadline | None = None
    ) -> tuple[Array, bool]:
        columns = [[d.listed[a] for a in own.tolist()] for d, own in zip(domains, places)]
        flags, doubt = self.flags(columns, deadline)
        return np.frombuffer(flags, bool).reshape([len(column) for column in columns]), doubt

    def live_mask(self, domain: Domain, alive: int, deadline: Deadline) -> tuple[int, bool]:
        flags, doubt = self.flags([bitsets.select(domain.listed, alive)], deadline)
        return bitsets.from_positions(compress(bitsets.positions(alive), flags), domain.size), doubt

    def live_relation(
        self, xs: Domain, ys: Domain, alive_x: int, alive_y: int, deadline: Deadline
    ) -> tuple[Relation, bool]:
        """Asks only about live values. Dead ones are allowed with everything."""
        rows, columns = bitsets.positions(alive_x), bitsets.positions(alive_y)
        values = bitsets.select(xs.listed, alive_x), bitsets.select(ys.listed, alive_y)
        flags, doubt = self.flags(values, deadline)
        width, masks = len(columns), [ys.full] * xs.size
        place = {b: column for column, b in enumerate(columns)}
        spread = itemgetter(*(place.get(b, width) for b in range(ys.size)))
        for start, a in zip(range(0, len(flags), width), rows):
            row = flags[start : start + width]
            masks[a] = bitsets.from_flags(row if width == ys.size else bytes(spread(row + b"\1")))
        return Relation.from_masks(masks, ys.size), doubt
