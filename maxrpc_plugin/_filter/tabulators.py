"""Tabulators say which tuples are allowed, whatever the variables. Constraints may share one."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from itertools import accumulate, compress, count
from operator import itemgetter, or_
from typing import Any

from .._basics import Array, Deadline, bitsets, np
from .._engines.relation import Relation
from .._model import STAR, Domain, Tuples, Weights
from .workspace import Workspace

_CELLS_AT_ONCE = 2**18


class Tabulator:
    """Each method also returns whether any tuple was in doubt. Those tuples are allowed."""

    effort = 0.002  # For each tuple, in nominal microseconds.

    def grid(self, domains: Sequence[Domain], places: Sequence[Array]) -> tuple[Array, bool]:
        """Which combinations of the positions `places` are allowed, with one axis for each."""
        raise NotImplementedError

    def projectable(
        self, work: Workspace, domains: Sequence[Domain], places: Sequence[Array]
    ) -> Array:
        """The grid, or a part of it that has the same projection on each pair of axes."""
        return self.grid(domains, places)[0]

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

    def grid(self, domains: Sequence[Domain], places: Sequence[Array]) -> tuple[Array, bool]:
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
    """A Python function of the values. A tuple on which it raises is in doubt.

    It need not be asked about the tuples that `screen` forbids.
    """

    effort = 0.4

    def __init__(self, predicate: Callable[..., object], screen: Tabulator | None = None) -> None:
        self.predicate, self._screen = predicate, screen

    def projectable(
        self, work: Workspace, domains: Sequence[Domain], places: Sequence[Array]
    ) -> Array:
        shape = list(map(len, places))
        among = self._screen.grid(domains, places)[0] if self._screen else np.ones(shape, bool)
        axes, answers = [own.tolist() for own in places], work.memory.of(self.predicate, domains)
        flags, _ = answers.tabulate(axes, work.deadline.check, among.tobytes())
        return np.frombuffer(flags, bool).reshape(shape)

    def live_mask(self, work: Workspace, x: int) -> tuple[int, bool]:
        domain, alive = work.domains[x], work.positions(x)
        answers = work.memory.of(self.predicate, [domain])
        flags, doubt = answers.tabulate([alive], work.deadline.check, None)
        return bitsets.from_positions(compress(alive, flags), domain.size), doubt

    def live_relation(self, work: Workspace, x: int, y: int) -> tuple[Relation, bool]:
        """Asks only about live values. Dead ones are allowed with everything."""
        xs, ys = work.domains[x], work.domains[y]
        rows, columns = work.positions(x), work.positions(y)
        answers = work.memory.of(self.predicate, (xs, ys))
        flags, doubt = answers.tabulate((rows, columns), work.deadline.check, None)
        width, masks = len(columns), [ys.full] * xs.size
        place = {b: column for column, b in enumerate(columns)}
        spread = itemgetter(*(place.get(b, width) for b in range(ys.size)))
        for start, a in zip(range(0, len(flags), width), rows):
            row = flags[start : start + width]
            masks[a] = bitsets.from_flags(row if width == ys.size else bytes(spread(row + b"\1")))
        return Relation.from_masks(masks, ys.size), doubt


class WeightsTabulator(Tabulator):
    """Bounds on a sum of one weight for each variable's position."""

    def __init__(self, weights: Weights) -> None:
        self._rows = list(weights.rows.values())
        self._low, self._high = weights.bounds()

    def grid(self, domains: Sequence[Domain], places: Sequence[Array]) -> tuple[Array, bool]:
        live = (np.array(row, np.int64)[own] for row, own in zip(self._rows, places))
        sums = reduce(np.add.outer, live)
        return (self._low <= sums) & (sums <= self._high), False

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        return bitsets.from_flags(bytes(self._low <= w <= self._high for w in self._rows[0])), False

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        weights, order = zip(*sorted(zip(self._rows[1], count())))
        lightest = list(accumulate((1 << b for b in order), or_, initial=0))
        masks = [
            lightest[bisect_right(weights, self._high - weight)]
            & ~lightest[bisect_left(weights, self._low - weight)]
            for weight in self._rows[0]
        ]
        return Relation.from_masks(masks, ys.size), False
