"""Some values, in a few words."""

from collections.abc import Sequence, Set
from itertools import islice
from typing import Any

from .._basics import listing
from .ranges import Ranges


def describe_choice(given: Any) -> str:
    """A value, or a set or range of them."""
    if isinstance(given, range) and given.step == 1:
        given = Ranges([(given.start, given.stop - 1)])
    if isinstance(given, Set | range):
        given = sorted(given, key=str) if len(given) < 1000 else list(islice(given, 1000))
    elif not isinstance(given, Ranges):
        return str(given)
    return describe_values(given) if given else "{}"


def describe_values(values: Sequence[Any]) -> str:
    if len(values) == 1:
        return str(values[0])
    if not isinstance(values, Ranges) and all(type(value) is int for value in values):
        values = Ranges.of(values)
    if not isinstance(values, Ranges):
        return f"{{{listing(values, len(values), 5)}}}"
    items: list[object] = []
    for shown, (low, high) in enumerate(values.runs):
        if len(items) >= 5 and shown < len(values.runs) - 1:
            return f"{{{', '.join(map(str, items))} and {len(values) - values.rank(low):,} more}}"
        items += [f"{low}..{high}"] if high > low + 1 else range(low, high + 1)
    return f"{{{', '.join(map(str, items))}}}"
