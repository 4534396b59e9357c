"""The variables and propagators that the kernel is to make, as plain numbers.

A variable is named by an integer: the model's keep theirs, listed auxiliaries follow those, and
auxiliary intervals count down from -1. native/engine/arguments.hpp reads the code.
"""

from __future__ import annotations

import struct
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from .._basics import Memo, bitsets
from .._filter.workspace import OverBudget, Workspace
from .._model import INFINITY, MOST_TO_LIST, Domain, Ranges
from .signatures import Variable, encoded

_MOST_VALUES_KEPT_LISTED = 64
# Search has what the filter has left of the memory limit, and this on top.
_BYTES_FOR_FREE = 96 * 2**20
# What each takes here and in the kernel together, as measured on large models.
_VARIABLE_BYTES, _PROPAGATOR_BYTES, _ARGUMENT_BYTES = 500, 500, 40


class NoPropagator(Exception):
    """A constraint is left to its own check. The message says why."""


class Overflow(Exception):
    """A value could pass what the kernel can hold."""


class Code(NamedTuple):
    """What `native.Search` takes."""

    sizes: list[int]
    alive: dict[int, int]
    lists: list[tuple[bytes, int, int]]
    triples: bytes
    kinds: list[str]
    arguments: bytes
    blocks: list[bytes]
    auxiliaries: list[int]
    times: list[int]
    bytes_left: int  # For the trail and the nogoods.

    def is_listed(self, x: int) -> bool:
        return x < len(self.sizes) and struct.unpack_from("q", self.triples, 24 * x)[0] >= 0

    def values_of(self, x: int) -> Sequence[int]:
        """Of a listed variable, by position. If no propagator needs its values, they are those."""
        packed, first, size = self.lists[struct.unpack_from("q", self.triples, 24 * x)[0]]
        return array("q", packed) if packed else range(first, first + size)

    def index_of(self, x: int) -> int:
        """Among the kernel's variables, where the auxiliary intervals come last."""
        return x if x >= 0 else len(self.sizes) - 1 - x


class Program:
    def __init__(self, work: Workspace) -> None:
        self.work = work
        self._bytes = 0
        self.low: dict[int, int] = {}
        self.high: dict[int, int] = {}
        self.reach: dict[int, int] = {}  # The largest magnitude.
        # For each listed variable, the values that it has left, and the value at each position.
        self.values: dict[int, Sequence[int]] = {}
        self.positions: dict[int, Sequence[int]] = {}
        self.times: dict[int, None] = {}  # When tasks start.
        # Origins, lengths and heights.
        self.resources: list[tuple[list[int], list[int], list[int]]] = []
        self.circuits: list[tuple[list[int], int]] = []  # Successors, and the first node.
        self._wanted_listed: set[int] = set()
        self._numbers: dict[int, int] = {}
        self._listed_count, self._interval_count = max(1, len(work.domains)), 0
        self._kinds: dict[str, int] = {}
        self._arguments = array("q")
        self._blocks: list[bytes] = []
        self._flags: dict[int, dict[int, int]] = {}
        self._decisions: set[int] = set()
        self._guard: tuple[int, int] | None = None
        # For what is made once for the whole model. Data rests on no propagator.
        self.shared, self.data = Memo(), Memo()

    @contextmanager
    def guarded(self, literal: tuple[int, int], variables: Iterable[int]) -> Iterator[None]:
        """What is posted inside, on those of the model's variables, holds if the literal does.

        So none of it is shared. Where the literal is false its auxiliaries are free, which would
        spoil a count.
        """
        for x in variables:
            self.by_position(x)
        shared, self.shared, self._guard = self.shared, Memo(), literal
        try:
            yield
        finally:
            self.shared, self._guard = shared, None

    def post(self, kind: str, *arguments: int | Sequence[int]) -> None:
        """The arguments are those that the kind declares, in its file in native/propagators."""
        if self._guard:
            self._write("guarded", self._guard)
        self.charge(_PROPAGATOR_BYTES + _ARGUMENT_BYTES * self._write(kind, *arguments))

    def _write(self, kind: str, *arguments: int | Sequence[int]) -> int:
        """Returns the length of its code."""
        code = [self._kinds.setdefault(kind, len(self._kinds)), *encoded(kind, arguments)]
        if max(code) >= INFINITY or min(code) <= -INFINITY:
            raise Overflow
        self._arguments.extend(code)
        return len(code)

    def charge(self, size: int) -> None:
        self._bytes += size
        if self._bytes > self.work.bytes_left + _BYTES_FOR_FREE:
            raise OverBudget("with what is there already it is over the memory limit")

    def block(self, numbers: Iterable[int] | bytes) -> int:
        """Numbers that are packed already are shared, not copied."""
        packed = numbers if isinstance(numbers, bytes) else array("q", numbers).tobytes()
        self._blocks.append(packed)
        self.charge(len(packed))
        return len(self._blocks) - 1

    def number(self, x: int) -> int:
        """The variable that has the keys of one of the model's as its values, in order."""
        if x not in self._numbers:
            self._numbers[x] = self._adopt(Variable(x))
        return self._numbers[x]

    def stand_for(self, x: int, domain: Domain) -> None:
        """Makes an interval for a variable that presolve has added."""
        self._numbers[x] = self.interval(*domain.ends)

    def by_position(self, x: int) -> int:
        """One of the model's, with any values. `positions` has the kernel's value for each."""
        work = self.work
        if work.domains[x].is_integer:
            self.number(x)
        elif x not in self.values:
            self._declare(x, tuple(work.positions(x)), range(work.domains[x].size))
        return Variable(x)

    def _adopt(self, x: int) -> int:
        work, domain = self.work, self.work.domains[x]
        if x in work.unlisted:
            self._bound(x, *work.bounds(x))
            if len(domain.ranges.runs) > 1:
                self.post("member", (self.constant(1), 1), x, domain.ranges.borders())
            return x
        if not domain.is_integer:
            raise NoPropagator("its values are not integers")
        mask = work.mask(x)
        if lists := self.shared((domain, mask), lambda: self._lists(domain, mask)):
            self._declare(x, *lists)
            return x
        self._declare(x, tuple(work.positions(x)), range(domain.size))
        return self.image(x, list(domain.keys))

    def _lists(self, domain: Domain, mask: int) -> tuple[Sequence[int], Sequence[int]] | None:
        """The values that are left, and all of them, if they ascend."""
        keys = self.shared(domain, lambda: domain.ascends and _as_sequence(domain.keys))
        return (_select(domain, mask), keys) if keys else None

    def _declare(self, x: int, values: Sequence[int], positions: Sequence[int]) -> None:
        self.values[x], self.positions[x] = values, positions
        self._bound(x, values[0], values[-1])

    def _bound(self, x: int, low: int, high: int) -> None:
        self.low[x], self.high[x], self.reach[x] = low, high, max(-low, high)
        self.charge(_VARIABLE_BYTES)

    def interval(self, low: int, high: int, is_decision: bool = False) -> int:
        """An auxiliary variable. Search branches on it only if `is_decision`."""
        if low <= -INFINITY or high >= INFINITY:
            raise Overflow
        self._interval_count += 1
        x = Variable(-self._interval_count)
        self._bound(x, low, high)
        if is_decision:
            self._decisions.add(x)
        return x

    def constant(self, value: int) -> int:
        return self.data(value, lambda: self.interval(value, value))

    def listed(self, values: Sequence[int]) -> int:
        """An auxiliary variable with these values, which ascend."""
        if values[0] <= -INFINITY or values[-1] >= INFINITY:
            raise Overflow
        values = _as_sequence(values)
        self.charge(
            len(values) // 4 if isinstance(values, range) else _ARGUMENT_BYTES * len(values)
        )
        x, self._listed_count = Variable(self._listed_count), self._listed_count + 1
        self._declare(x, values, values)
        self.keep_listed(x)
        return x

    def is_small(self, x: int) -> bool:
        """Whether it is listed, and its values are few enough to go through."""
        return x in self.values and len(self.positions[x]) <= MOST_TO_LIST

    def has_holes(self, x: int) -> bool:
        """Whether it is small, or is to stay listed all the same."""
        return self.is_small(x) or (x in self.values and x in self._wanted_listed)

    def keep_listed(self, *variables: int) -> None:
        """A propagator needs their positions, or gains from their holes."""
        self._wanted_listed.update(variables)

    def image(self, x: int, images: Sequence[int], result: int | None = None) -> int:
        """A function of a listed variable, given for each position."""
        images = tuple(images)
        if result is None:
            return self.shared((x, images), lambda: self.image(x, images, self._reach(x, images)))
        self.post("function", x, result, self.data(images, lambda: self._block_of_values(images)))
        self.keep_listed(x, result)
        return result

    def _block_of_values(self, values: Sequence[int]) -> int:
        if max(values) >= INFINITY or min(values) <= -INFINITY:
            raise Overflow
        return self.block(values)

    def _reach(self, x: int, images: Sequence[int]) -> int:
        left = set(self.values[x])
        return self.listed(
            sorted({y for value, y in zip(self.positions[x], images) if value in left})
        )

    def flag(self, x: int, value: int) -> int:
        """A variable that is 1 if a listed one has the value, and otherwise 0."""
        flags = self._flags.setdefault(x, {})
        if value not in flags:
            flags[value] = self.interval(0, 1)
            self.charge(2 * _ARGUMENT_BYTES)
        return flags[value]

    def finish(self, needed_listed: Iterable[int]) -> Code:
        """`needed_listed` are variables of the model that something else takes by position."""
        work, rest, self._arguments = self.work, self._arguments, array("q")
        # They go first, since a variable is defined by the first propagator that it occurs in.
        for x, flags in self._flags.items():
            self._write("indicators", x, list(flags), list(flags.values()))
        self.keep_listed(*self._flags, *needed_listed)
        sizes, alive = work.sizes() or [1], dict(work.alive)
        sizes += [len(self.values[x]) for x in range(len(sizes), self._listed_count)]
        lists: dict[Sequence[int], int] = {}
        triples = array("q")
        names = [*range(self._listed_count), *range(-1, -1 - self._interval_count, -1)]
        for x in names:
            if x not in self.low:
                triples.extend((lists.setdefault(range(sizes[x]), len(lists)), 0, 0))
            elif x in self.values and not self._needs_only_bounds(x):
                triples.extend((lists.setdefault(self.positions[x], len(lists)), 0, 0))
            else:
                triples.extend((-1, self.low[x], self.high[x]))
                if x >= 0:
                    sizes[x] = 1
                    alive.pop(x, None)
        auxiliaries = [x for x in names[max(1, len(work.domains)) :] if x not in self._decisions]
        packed = [
            (b"", own.start, len(own))
            if isinstance(own, range)
            else (array("q", own).tobytes(), 0, 0)
            for own in lists
        ]
        code = (self._arguments + rest).tobytes()
        return Code(
            sizes,
            alive,
            packed,
            triples.tobytes(),
            list(self._kinds),
            code,
            self._blocks,
            auxiliaries,
            list(self.times),
            int(min(work.bytes_left + _BYTES_FOR_FREE - self._bytes, INFINITY)),
        )

    def _needs_only_bounds(self, x: int) -> bool:
        size = len(self.values[x])
        is_long_run = _MOST_VALUES_KEPT_LISTED < size == self.high[x] - self.low[x] + 1
        return is_long_run and x not in self._wanted_listed


def _as_sequence(keys: Sequence[int]) -> Sequence[int]:
    """Hashable, and a `range` if it can be."""
    if keys[-1] - keys[0] == len(keys) - 1:
        return range(keys[0], keys[-1] + 1)
    return tuple(keys)


def _select(domain: Domain, mask: int) -> Sequence[int]:
    if isinstance(domain.values, Ranges):
        return _as_sequence(domain.subset(mask))
    return _as_sequence(bitsets.select(domain.keys, mask))
