"""Tabulators say which tuples are allowed, whatever the variables. Constraints may share one."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from itertools import accumulate, compress, count
from math import prod
from operator import itemgetter, or_
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, bitsets
from .._engines.kernel import native_relaxations
from .._engines.relation import Relation
from .._model import STAR, Domain, Tuples
from .workspace import Workspace

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Tabulator:
    """Each flag that is returned says whether any tuple was in doubt. Those tuples are allowed."""

    effort = 0.002  # For each tuple that is `projectable`.

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        raise NotImplementedError

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        raise NotImplementedError

    def projectable(
        self, work: Workspace, domains: Sequence[Domain], positions: Sequence[Sequence[int]]
    ) -> bytes:
        """A byte for each combination of positions.

        It is 1 for those that are allowed, or for enough of them to project alike on each pair.
        """
        raise NotImplementedError


class ExpressionTabulator(Tabulator):
    """One shape of expression."""

    def __init__(self, lowering: native_relaxations.Lowering, shape: int) -> None:
        self._lowering, self._shape = lowering, shape

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        flags, doubt = self._lowering.truths(self._shape, [domain.packed], deadline.check)
        return bitsets.from_flags(flags), doubt

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        deadline.check()
        bits, doubt = self._lowering.relation(self._shape, [xs.packed, ys.packed], deadline.check)
        return Relation(xs.size, ys.size, bits), doubt

    def image(self, domain: Domain) -> list[int]:
        """Its value at each position, or nothing if any is in doubt."""
        return self._lowering.values(self._shape, [domain.packed]) or []


class MatrixTabulator(Tabulator):
    """An array with an entry for each position, or pair of them."""

    def __init__(self, allowed: NDArray[Any]) -> None:
        self._allowed = allowed

    def mask(self, domain: Domain, deadline: Deadline) -> tuple[int, bool]:
        return bitsets.from_array(self._allowed), False

    def relation(self, xs: Domain, ys: Domain, deadline: Deadline) -> tuple[Relation, bool]:
        return Relation.from_matrix(self._allowed), False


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
        tuples = self._tuples
        if tuples.are_integers and xs.is_plain and ys.is_plain:
            bits = native_relaxations.Rows(tuples.packed(), 2).relation(xs.packed, ys.packed)
        else:
            bits = self._bits(xs, ys)
        return Relation(xs.size, ys.size, bits if self._allowed else bits.translate(_INVERT)), False

    def _bits(self, xs: Domain, ys: Domain) -> bytes:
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
        self, work: Workspace, domains: Sequence[Domain], positions: Sequence[Sequence[int]]
    ) -> bytes:
        if self._screen:
            among = self._screen.projectable(work, domains, positions)
        else:
            among = b"\1" * prod(map(len, positions))
        answers = work.cache.of(self.predicate, domains)
        return answers.tabulate(positions, work.deadline.check, among)[0]

    def live_mask(self, work: Workspace, x: int) -> tuple[int, bool]:
        domain, alive = work.domains[x], work.positions(x)
        answers = work.cache.of(self.predicate, [domain])
        flags, doubt = answers.tabulate([alive], work.deadline.check, None)
        return bitsets.from_positions(compress(alive, flags), domain.size), doubt

    def live_relation(self, work: Workspace, x: int, y: int) -> tuple[Relation, bool]:
        """Asks only about live values. Dead ones are allowed with everything."""
        xs, ys = work.domains[x], work.domains[y]
        rows, columns = work.positions(x), work.positions(y)
        answers = work.cache.of(self.predicate, (xs, ys))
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

    def __init__(self, rows: Sequence[list[int]], low: int, high: int) -> None:
        self._rows, self._low, self._high = rows, low, high

    def projectable(
        self, work: Workspace, domains: Sequence[Domain], positions: Sequence[Sequence[int]]
    ) -> bytes:
        import numpy as np

        live = (np.array(row, np.int64).take(own) for row, own in zip(self._rows, positions))
        sums = reduce(np.add.outer, live)
        return bytes(((self._low <= sums) & (sums <= self._high)).tobytes())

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
