"""Keeps a search that has started afresh from repeating the solutions of those before it."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from itertools import filterfalse

from .budget import MOST_SOLUTIONS_BEFORE_TABLES


class ReportedRows:
    def __init__(self, rows: bytes = b"") -> None:
        self._earlier: set[bytes] = set()
        self._own: list[bytes] = [rows]  # The latest search's batches, while it may be given up.

    def new(self, batches: Iterable[bytes], width: int) -> Iterator[bytes]:
        """The packed rows of one more search, without those that have been reported."""
        earlier, room = self._earlier, MOST_SOLUTIONS_BEFORE_TABLES
        while self._own:
            earlier.update(_split(self._own.pop(), width))
        for packed in batches:
            if room > 0:
                self._own.append(packed)
                room -= len(packed) // (8 * width)
            if earlier and not earlier.isdisjoint(rows := _split(packed, width)):
                packed = b"".join(filterfalse(earlier.__contains__, rows))
                if room <= 0:  # No search follows this one.
                    earlier.difference_update(rows)
            yield packed


def _split(packed: bytes, width: int) -> tuple[bytes, ...]:
    return struct.Struct(f"{8 * width}s" * (len(packed) // (8 * width))).unpack(packed)
