"""From an engine's rows to solutions in the user's own names and values."""

from array import array
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

from .._basics import Deadline
from .._compile.predicates import Positions
from .._compile.program import Code
from .._engines.kernel import native
from .._filter.workspace import Workspace
from .._model import Domain

Solution = dict[Hashable, Any]


class Decoder(NamedTuple):
    names: list[Hashable]
    domains: Sequence[Domain]
    columns: list[Sequence[Any] | None]  # None for an interval, whose entry in a row is its value.
    # The vast ranges that search never saw. Each of their values goes with every row.
    free: Sequence[tuple[Hashable, Sequence[Any]]] = ()

    @staticmethod
    def of(
        work: Workspace,
        code: Code,
        pinned: Collection[int],
        narrowed: Mapping[int, Sequence[Any]] | None = None,
    ) -> "Decoder":
        """Of the ranges that search never saw, some may be `narrowed`."""
        names, domains = work.model.names, work.domains
        columns = [
            (domain.values if domain.is_vast else domain.as_list) if code.is_listed(x) else None
            for x, domain in enumerate(domains)
        ]
        for x, values in (narrowed or {}).items():
            columns[x] = values
        free = (x for x in work.unlisted if x not in pinned)
        return Decoder(
            names, domains, columns, [(names[x], own) for x in free if (own := columns[x])]
        )

    def cells_of(self, values: Mapping[int, Any]) -> list[tuple[int, int]]:
        """As a row would have them, for the variables that search sees and that have those."""
        free = dict(self.free)
        cells = (
            (x, value if self.columns[x] is None else self.domains[x].find(value))
            for x, value in values.items()
            if not (self.domains[x].is_vast and self.names[x] in free)
        )
        return [(x, cell) for x, cell in cells if cell is not None]

    def cells_in(self, solution: Solution) -> list[tuple[int, int]]:
        return self.cells_of({x: solution[name] for x, name in enumerate(self.names)})

    @property
    def solutions_in_a_row(self) -> int:
        return prod(len(values) for _, values in self.free)

    def first(self, row: Positions) -> Solution:
        return native.decode(self.names, self.columns, array("q", row).tobytes(), len(row))[0]

    def batches(self, packed: bytes, width: int, deadline: Deadline) -> Iterator[list[Solution]]:
        """Raises OutOfTime if the deadline passes among the solutions of one row."""
        solutions = native.decode(self.names, self.columns, packed, width)
        if solutions and not self.free:
            yield solutions
            return
        for solution in solutions:
            for number in range(self.solutions_in_a_row):
                for name, values in self.free:
                    number, position = divmod(number, len(values))
                    solution[name] = values[position]
                yield [dict(solution)]
                deadline.check()
