"""From an engine's rows to solutions in the user's own names and values."""

from __future__ import annotations

import operator
from collections.abc import Collection, Hashable, Iterable, Iterator
from math import prod
from typing import Any

from .._filter.workspace import Workspace
from .predicates import Positions
from .program import Code

Solution = dict[Hashable, Any]


class _Itself:
    """An interval's entry in a row is its value."""

    def __getitem__(self, value: int) -> int:
        return value


class Decoder:
    def __init__(self, work: Workspace, code: Code, pinned: Collection[int]) -> None:
        self._names, self._deadline = work.model.names, work.deadline
        self._columns: list[Any] = [
            (domain.values if domain.is_vast else domain.listed) if code.is_listed(x) else _Itself()
            for x, domain in enumerate(work.domains)
        ]
        # The vast ranges that search never saw. Each of their values goes with every row.
        free = (x for x in work.unlisted if x not in pinned and code.is_listed(x))
        self._free = [(self._names[x], work.domains[x].values) for x in free]
        self.solutions_in_a_row = prod(len(values) for _, values in self._free)

    def first(self, row: Positions) -> Solution:
        return dict(zip(self._names, map(operator.getitem, self._columns, row)))

    def all(self, rows: Iterable[Positions]) -> Iterator[Solution]:
        """Raises OutOfTime if the deadline passes among the solutions of one row."""
        if not self._free:
            yield from map(self.first, rows)
            return
        for solution in map(self.first, rows):
            for number in range(self.solutions_in_a_row):
                for name, values in self._free:
                    number, position = divmod(number, len(values))
                    solution[name] = values[position]
                yield dict(solution)
                self._deadline.check()
