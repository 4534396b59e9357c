"""Users' cost functions, as tables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import islice, product
from math import inf, prod
from typing import Any, NamedTuple

from .._basics import Deadline, UnsupportedError
from .._model import Domain, Source
from .numbers import Exact, exact

Positions = tuple[int, ...]
# The positions that some variables have together in solutions, unless there are over so many.
Occurring = Callable[[tuple[int, ...], int, Deadline], list[Positions] | None]

_MOST_CELLS_UNASKED = 2**17
_MOST_PAIRS, _MOST_TUPLES = 2**22, 2**21
_BYTES_IN_A_CELL = 64  # Here and in the kernel together.
_LEAST_SAVING = 4  # By calling a function only on the tuples that occur.
_CALLS_BETWEEN_CHECKS = 16  # Of the deadline.


class NotTabulated(UnsupportedError):
    """A function has too many combinations of values."""


class FunctionTable(NamedTuple):
    costs: list[Exact | float]  # Distinct. Only an infinite one is a float.
    places: list[int]  # Of each tuple's cost among those.
    tuples: list[Positions] | None  # None for all, in the order of `itertools.product`.
    has_raised: bool


class FunctionTables:
    """A function that recurs on the same domains is tabulated once."""

    def __init__(
        self, deadline: Deadline, kinds: set[type], memory_limit: float, occurring: Occurring | None
    ) -> None:
        """`kinds` gets the types of the finite costs."""
        self._deadline, self._kinds, self._occurring = deadline, kinds, occurring
        self._cells_left = memory_limit / _BYTES_IN_A_CELL
        self._whole: dict[Hashable, FunctionTable] = {}

    def of(
        self,
        function: Callable[..., Any],
        scope: tuple[int, ...],
        domains: Sequence[Domain],
        source: Source,
    ) -> FunctionTable:
        """Raises NotTabulated or OutOfTime."""
        if (key := (function, *domains)) in self._whole:
            return self._whole[key]
        cells = prod(domain.size for domain in domains)
        most = int(min(_MOST_PAIRS if len(scope) <= 2 else _MOST_TUPLES, self._cells_left))
        fits, columns = cells <= most, [domain.values for domain in domains]
        # A cost network needs all the pairs.
        if self._occurring and not (fits and (len(scope) <= 2 or cells <= _MOST_CELLS_UNASKED)):
            few = cells // _LEAST_SAVING if fits else most
            if (tuples := self._occurring(scope, few, self._deadline)) is not None:
                rows = (map(_value_at, columns, own) for own in tuples)
                return self._tabulate(function, rows)._replace(tuples=tuples)
        if not fits:
            raise NotTabulated(f"{source} has too many combinations of values to tabulate")
        self._whole[key] = self._tabulate(function, product(*columns))
        return self._whole[key]

    def _tabulate(
        self, function: Callable[..., Any], rows: Iterable[Iterable[Any]]
    ) -> FunctionTable:
        rows, costs, has_raised = iter(rows), list[Any](), False
        while True:
            self._deadline.check()
            before = len(costs)
            try:
                costs.extend(function(*row) for row in islice(rows, _CALLS_BETWEEN_CHECKS))
            except Exception:
                has_raised = True
                costs.append(costs[0] if costs else 0)
            if len(costs) == before:
                break
        self._cells_left -= len(costs)
        places = {cost: place for place, cost in enumerate(dict.fromkeys(costs))}
        has_infinities = inf in places or -inf in places
        self._kinds.update(
            map(type, (c for c in costs if abs(c) != inf) if has_infinities else costs)
        )
        distinct = [float(own) if abs(own) == inf else exact(own) for own in places]
        return FunctionTable(
            distinct or [0], list(map(places.__getitem__, costs)), None, has_raised
        )


def _value_at(column: Sequence[Any], position: int) -> Any:
    return column[position]
