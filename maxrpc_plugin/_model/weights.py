"""A constraint on any values, as a sum of integer weights between integer bounds."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .expression import Expression

Values = Mapping[Hashable, Sequence[Any]]  # Those of each variable, whatever names it.
Terms = Sequence[tuple[Hashable, Any]]  # Variables, each with its factor.
# A weight for each value of a variable or, if those are integers, what to multiply them by.
Row = list[int] | int
MOST_WEIGHT = 2**58  # Of all terms together.


class Weights(NamedTuple):
    """The constraint fails if the sum is outside `low` and `high`, and holds if it is in `sure`."""

    rows: dict[Hashable, Row]
    low: int
    high: int
    sure: tuple[int, int] | None  # None if the weights never show that.
    expression: Expression | None = None  # An equivalent, if there is one and they are not.

    @staticmethod
    def within(
        rows: dict[Hashable, Row],
        ends: tuple[int, int],
        bounds: tuple[int | None, int | None],
        sure: tuple[int | None, int | None] | None,
    ) -> Weights:
        """`ends` are what the sum can reach. A bound of None is no bound."""
        low, high = _clipped(*bounds, *ends)
        return Weights(
            rows, low, high, (low, high) if low > high else sure and _clipped(*sure, *ends)
        )

    @property
    def exact(self) -> bool:
        return self.sure == (self.low, self.high)

    def listed(self, columns: Iterable[Sequence[Any]]) -> list[list[int]]:
        """A weight for each value, given those of each variable in the order of `rows`."""
        return [
            [row * value for value in column] if isinstance(row, int) else row
            for row, column in zip(self.rows.values(), columns)
        ]


def _clipped(low: int | None, high: int | None, least: int, most: int) -> tuple[int, int]:
    """To at most one beyond what the sum can reach."""
    return (
        least if low is None else min(max(low, least), most + 1),
        most if high is None else max(min(high, most), least - 1),
    )


def weigh_integers(terms: Terms, values: Values, low: Any, high: Any) -> Weights | None:
    """None unless all numbers are small integers, as in most sums. `_reals` takes the others."""
    rows: dict[Hashable, Any] = {}
    kinds, least, most, reach = {type(low), type(high)} - {type(None)}, 0, 0, 0
    for x, factor in terms:
        kinds.update(map(type, own := values[x]), [type(factor)])
        if kinds != {int} or x in rows or not own:
            return None
        rows[x], small, large = factor, min(own), max(own)
        least += factor * (small if factor > 0 else large)
        most += factor * (large if factor > 0 else small)
        reach += (abs(factor) or 1) * max(1, large, -small)
    if reach >= MOST_WEIGHT:
        return None
    low, high = _clipped(low, high, least, most)
    return Weights(rows, low, high, (low, high))
