"""Sets of positions as the bits of an int, which is how the kernel takes and gives them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import compress, count
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

_T = TypeVar("_T")
_TO_DIGITS = bytes.maketrans(b"\0\1", b"01")
_TO_FLAGS = bytes.maketrans(b"01", b"\0\1")


def from_flags(flags: bytes | bytearray) -> int:
    """From one byte, 0 or 1, for each position."""
    return int(flags.translate(_TO_DIGITS)[::-1] or b"0", 2)


def to_flags(mask: int) -> bytes:
    return f"{mask:b}".encode().translate(_TO_FLAGS)[::-1]


def select(items: Iterable[_T], mask: int) -> list[_T]:
    return list(compress(items, to_flags(mask)))


def positions(mask: int) -> list[int]:
    return select(count(), mask)


def from_positions(members: Iterable[int], size: int) -> int:
    flags = bytearray(size)
    for position in members:
        flags[position] = 1
    return from_flags(flags)


def runs(mask: int) -> Iterator[tuple[int, int]]:
    """The first and last position of each stretch of members."""
    return ((run.start(), run.end() - 1) for run in re.finditer(b"\1+", to_flags(mask)))


def transposed(rows: Iterable[int], columns: int) -> list[int]:
    flags = b"".join(to_flags(row).ljust(columns, b"\0") for row in rows)
    return [from_flags(flags[b::columns]) for b in range(columns)]


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def from_array(flags: NDArray[Any]) -> int:
    """Its type is bool."""
    return from_flags(flags.tobytes())
