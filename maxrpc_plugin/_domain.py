"""The values of a variable, addressed by position."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

from . import _masks
from ._numpy import Array, np
from ._ranges import Ranges

# A range with more values than this is known by its bounds until something needs it listed.
MOST_TO_LIST = 1024


class Domain:
    """Immutable. Variables with the same values share one, so identity serves as a cache key."""

    def __init__(self, values: Sequence[Any], codes: Sequence[int] | None = None) -> None:
        """`codes` are integers that stand for symbolic values in tables and expressions."""
        self.values = values
        self.size = len(values)
        self.keys: Sequence[Any] = values if codes is None else codes
        self.is_vast = isinstance(values, Ranges) and self.size > MOST_TO_LIST

    @property
    def ranges(self) -> Ranges:
        assert isinstance(self.values, Ranges)
        return self.values

    @cached_property
    def listed(self) -> list[Any]:
        return list(self.values)

    @cached_property
    def full(self) -> int:
        return (1 << self.size) - 1

    @cached_property
    def numbers(self) -> Array:
        return np.fromiter(self.keys, np.int64, self.size)

    @cached_property
    def where(self) -> dict[Hashable, list[int]]:
        """The positions of each key. Raises TypeError if a value cannot be hashed."""
        where: dict[Hashable, list[int]] = {}
        for position, key in enumerate(self.keys):
            where.setdefault(key, []).append(position)
        return where

    def find(self, value: object) -> int | None:
        """The position of `value`, preferring 1 to True when asked for 1."""
        if isinstance(self.values, Ranges):
            return self.values.rank(value) if value in self.values else None  # type: ignore[arg-type]
        for position, own in enumerate(self.values):
            if own is value:
                return position
        equal = [p for p, own in enumerate(self.values) if _are_equal(own, value)]
        return min(equal, key=lambda p: type(self.values[p]) is not type(value), default=None)

    def mask_of(self, wanted: Ranges) -> int:
        """The positions whose keys are among the integers `wanted`."""
        if not isinstance(self.values, Ranges):
            return _masks.from_flags(bytes(key in wanted for key in self.keys))
        flags = bytearray(self.size)
        for low, high in wanted.runs:
            start, stop = self.values.rank(low), self.values.rank(high + 1)
            flags[start:stop] = b"\1" * (stop - start)
        return _masks.from_flags(flags)

    def subset(self, mask: int) -> Ranges:
        """The integers at the positions in `mask`."""
        values = self.ranges
        return values & Ranges((values[first], values[last]) for first, last in _masks.runs(mask))


def _are_equal(left: object, right: object) -> bool:
    try:
        return bool(left == right)
    except Exception:  # NumPy arrays, for one.
        return False
