"""Parts of messages."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice


def listing(items: Iterable[object], count: int, most: int = 6, separator: str = ", ") -> str:
    """The first few of `count` items, and how many more there are."""
    shown = count if count <= most + 1 else most
    text = separator.join(map(str, islice(items, shown)))
    return text if shown == count else f"{text} and {count - shown:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(word: object, known: Iterable[object]) -> str:
    """A clause that names what `word` was probably meant to be, or nothing."""
    from difflib import get_close_matches

    by_folded_name = {str(name).casefold(): name for name in known}
    close = get_close_matches(str(word).casefold(), by_folded_name, n=1, cutoff=0.5)
    return f"; did you mean {by_folded_name[close[0]]!r}?" if close else ""
