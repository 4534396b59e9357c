"""The values of a variable, addressed by position."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from .._basics import bitsets
from .ranges import INFINITY, Ranges

# A range with more values than this is known by its bounds until something needs it listed.
MOST_TO_LIST = 1024
# Integers in expressions are smaller than this in magnitude, and the codes of symbols start here.
FIRST_SYMBOL = 2**61


class Domain:
    """Immutable. Variables with the same values share one, so identity serves as a cache key."""

    def __init__(self, values: Sequence[Any], codes: Sequence[int] | None = None) -> None:
        """`codes` are integers that stand for symbolic values in tables and expressions."""
        self.values = values
        self.size = len(values)
        self.keys: Sequence[Any] = values if codes is None else codes
        self.is_symbolic = codes is not None
        self.is_vast = self.size > MOST_TO_LIST and isinstance(values, Ranges)
        if type(values) is tuple:  # It is sure to be needed, and the property is slow to start.
            self.as_list = list(values)

    @property
    def ranges(self) -> Ranges:
        assert isinstance(self.values, Ranges)
        return self.values

    @cached_property
    def as_list(self) -> list[Any]:
        return list(self.values)

    @cached_property
    def full(self) -> int:
        return (1 << self.size) - 1

    @cached_property
    def ends(self) -> tuple[int, int]:
        """The least and the greatest value, which must be integers."""
        if self.is_vast:
            return self.values[0], self.values[-1]
        return min(self.values, default=0), max(self.values, default=0)

    @cached_property
    def packed(self) -> bytes:
        """The keys, which must be integers, as the kernel takes them."""
        return array("q", self.keys).tobytes()

    @cached_property
    def where(self) -> dict[Hashable, list[int]]:
        """The positions of each key. Raises TypeError if a value cannot be hashed."""
        where: dict[Hashable, list[int]] = {}
        for position, key in enumerate(self.keys):
            where.setdefault(key, []).append(position)
        return where

    @cached_property
    def is_hashable(self) -> bool:
        try:
            return self.is_vast or self.where is not None
        except TypeError:
            return False

    @cached_property
    def is_integer(self) -> bool:
        """Whether the keys are integers that arithmetic can be done on, or symbols' codes."""
        return isinstance(self.values, Ranges) or all(
            type(key) is int and abs(key) < INFINITY for key in self.keys
        )

    @cached_property
    def is_plain(self) -> bool:
        """Whether the keys are such integers, and none is there twice."""
        return isinstance(self.values, Ranges) or (self.is_integer and len(self.where) == self.size)

    @cached_property
    def ascends(self) -> bool:
        """Whether the keys do, which must be integers."""
        return isinstance(self.keys, Ranges) or all(a < b for a, b in pairwise(self.keys))

    def find(self, value: object) -> int | None:
        """The position of `value`, preferring 1 to True when asked for 1."""
        return next(iter(self.find_all(value)), None)

    def find_all(self, value: object) -> list[int]:
        """The positions that fit best: of that very object, else of its type, else equal."""
        if isinstance(self.values, Ranges):
            return [self.values.rank(value)] if value in self.values else []  # type: ignore[arg-type]
        if same := [p for p, own in enumerate(self.values) if own is value]:
            return same
        equal = [p for p, own in enumerate(self.values) if _are_equal(own, value)]
        return [p for p in equal if type(self.values[p]) is type(value)] or equal

    def mask_of(self, wanted: Ranges) -> int:
        """The positions whose keys are among the integers `wanted`."""
        if not isinstance(self.values, Ranges):
            return bitsets.from_flags(bytes(key in wanted for key in self.keys))
        flags = bytearray(self.size)
        for low, high in wanted.runs:
            start, stop = self.values.rank(low), self.values.rank(high + 1)
            flags[start:stop] = b"\1" * (stop - start)
        return bitsets.from_flags(flags)

    def subset(self, mask: int) -> Ranges:
        """The integers at the positions in `mask`."""
        values = self.ranges
        return values & Ranges((values[first], values[last]) for first, last in bitsets.runs(mask))


def _are_equal(left: object, right: object) -> bool:
    try:
        return bool(left == right)
    except Exception:  # NumPy arrays, for one.
        return False
