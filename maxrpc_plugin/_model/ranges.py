"""Sets of integers that may be far too large to list."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from numbers import Integral
from typing import Any, overload

# Every integer that filtering does arithmetic on is smaller than this in magnitude.
INFINITY = 2**62


class Ranges(Sequence[int]):
    """An ascending sequence of integers, held as its runs (low, high), both ends included."""

    __slots__ = ("_before", "runs")

    def __init__(self, runs: Iterable[tuple[int, int]] = ()) -> None:
        merged: list[tuple[int, int]] = []
        for low, high in sorted(runs):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            elif low <= high:
                merged.append((low, high))
        self.runs = tuple(merged)
        self._before = [0, *accumulate(high - low + 1 for low, high in merged)]

    @staticmethod
    def of(values: Iterable[int]) -> Ranges:
        members = set(values)
        lows = sorted([value for value in members if value - 1 not in members])
        return Ranges(zip(lows, sorted([value for value in members if value + 1 not in members])))

    def __len__(self) -> int:
        return self._before[-1]

    def __bool__(self) -> bool:
        return bool(self.runs)

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(range(low, high + 1) for low, high in self.runs)

    @overload
    def __getitem__(self, position: int) -> int: ...
    @overload
    def __getitem__(self, position: slice) -> list[int]: ...
    def __getitem__(self, position: int | slice) -> int | list[int]:
        if isinstance(position, slice):
            return [self[p] for p in range(len(self))[position]]
        if self.runs and position in (0, -1):
            return self.runs[position][position]
        position = range(len(self))[position]
        run = bisect_right(self._before, position) - 1
        return self.runs[run][0] + position - self._before[run]

    def borders(self) -> list[int]:
        """Where each run starts, and one past where it ends."""
        return [border for low, high in self.runs for border in (low, high + 1)]

    def rank(self, value: int) -> int:
        """How many members are less than `value`."""
        run = bisect_right(self.runs, (value, value - 1))
        if not run:
            return 0
        return self._before[run] - max(0, self.runs[run - 1][1] + 1 - value)

    def __contains__(self, value: object) -> bool:
        if type(value) is not int and not isinstance(value, Integral):
            return False
        run = bisect_right(self.runs, (number := int(value), math.inf))
        return run > 0 and number <= self.runs[run - 1][1]

    def index(self, value: Any, start: int = 0, stop: int = 2 * INFINITY) -> int:
        if value not in self or not start <= self.rank(value) < stop:
            raise ValueError(f"{value!r} is not in the ranges")
        return self.rank(value)

    def __invert__(self) -> Ranges:
        lows = [1 - INFINITY, *(high + 1 for _, high in self.runs)]
        highs = [*(low - 1 for low, _ in self.runs), INFINITY - 1]
        return Ranges(zip(lows, highs))

    def __and__(self, other: Ranges) -> Ranges:
        return ~Ranges((~self).runs + (~other).runs)

    def __sub__(self, other: Ranges) -> Ranges:
        return self & ~other

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Ranges):
            return self.runs == other.runs
        return isinstance(other, list | range) and len(other) == len(self) and [*other] == [*self]

    def __hash__(self) -> int:
        return hash(self.runs)

    def __str__(self) -> str:
        return " ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.runs)

    def __repr__(self) -> str:
        return f"Ranges({self})"
