"""From an engine's rows to solutions in the user's own names and values."""

from array import array
from collections.abc import Collection, Hashable, Iterator, Sequence
from math import prod
from typing import Any, NamedTuple

from .._basics import Deadline
from .._compile.predicates import Positions
from .._compile.program import Code
from .._engines.kernel import native
from .._filter.workspace import Workspace

Solution = dict[Hashable, Any]


class Decoder(NamedTuple):
    names: list[Hashable]
    columns: list[Sequence[Any] | None]  # None for an interval, whose entry in a row is its value.
    # The vast ranges that search never saw. Each of their values goes with every row.
    free: Sequence[tuple[Hashable, Sequence[Any]]] = ()

    @staticmethod
    def of(work: Workspace, code: Code, pinned: Collection[int]) -> "Decoder":
        names, domains = work.model.names, work.domains
        columns = [
            (domain.values if domain.is_vast else domain.as_list) if code.is_listed(x) else None
            for x, domain in enumerate(domains)
        ]
        free = (x for x in work.unlisted if x not in pinned and code.is_listed(x))
        return Decoder(names, columns, [(names[x], domains[x].values) for x in free])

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
