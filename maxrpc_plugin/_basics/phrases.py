"""Parts of messages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

_MOST_DIGITS = 24


def listing(items: Iterable[object], count: int, most: int = 6, separator: str = ", ") -> str:
    """The first few of `count` items, and how many more there are."""
    shown = count if count <= most + 1 else most
    text = separator.join(map(str, islice(items, shown)))
    return text if shown == count else f"{text} and {count - shown:,} more"


def counted(number: int, noun: str) -> str:
    if number >= 10**_MOST_DIGITS:
        from decimal import ROUND_DOWN, Context

        return f"{Context(4, ROUND_DOWN, Emax=10**17).create_decimal(number):e} {noun}s"
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_digits(number: int) -> str:
    """`str` refuses one of over 4,300 digits."""
    if number.bit_length() < 2000:
        return str(number)
    from decimal import Decimal

    return str(Decimal(number))


def suggestion(word: object, known: Iterable[object]) -> str:
    """A clause that names what `word` was probably meant to be, or nothing."""
    from difflib import get_close_matches

    by_folded_name = {str(name).casefold(): name for name in known}
    close = get_close_matches(str(word).casefold(), by_folded_name, n=1, cutoff=0.5)
    return f"; did you mean {by_folded_name[close[0]]!r}?" if close else ""


def in_ranges(names: Iterable[str]) -> list[str]:
    """`x[0][2]`, `x[1][2]` and `x[2][2]` become `x[0..2][2]`. The order is kept."""
    import re

    items = [re.split(r"(?<=\[)(\d+)(?=\])", name) for name in names]
    for axis in reversed(range(1, max(map(len, items), default=0), 2)):
        merged: list[list[str]] = []
        for item in items:
            last = merged[-1] if merged and axis < len(item) == len(merged[-1]) else None
            is_alike = last and (last[:axis], last[axis + 1 :]) == (item[:axis], item[axis + 1 :])
            if last and is_alike and "(" not in item[0] and _follows(item[axis], last[axis]):
                last[axis] = f"{last[axis].partition('..')[0]}..{item[axis]}"
            else:
                merged.append(item)
        items = merged
    return list(map("".join, items))


def _follows(index: str, run: str) -> bool:
    return int(index) == int(run.rpartition("..")[2]) + 1


def abridged(items: Sequence[str], most: int | None) -> str:
    """The first few and the last."""
    is_long = most is not None and len(items) > most
    return ", ".join([*items[: (most or 0) - 2], "...", items[-1]] if is_long else items)
