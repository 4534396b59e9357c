"""How many solutions there are, and all of them as a table."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, LimitReached, OutOfTime, counted
from .._compile.predicates import BoundPredicate, Positions
from .._search import limit_reached
from .._search.checking import SolutionCheck
from .._search.components import Components, OutOfMemory
from .._search.decoding import Decoder
from .._search.race import Race
from .._search.run import settle_doubts
from .._search.sequential import OUT_OF_MEMORY, nodes_allowed
from .projection import Projection
from .questioner import Questioner

if TYPE_CHECKING:
    from numpy.typing import NDArray

_WORK_OF_A_TURN = 20_000_000
_BYTES_IN_A_CELL = 8


class Census:
    """For one question. A limit raises LimitReached."""

    def __init__(
        self,
        questioner: Questioner,
        asked: Projection,
        deadline: Deadline,
        node_limit: int | None = None,
    ) -> None:
        self._questioner, self._asked, self._deadline = questioner, asked, deadline
        self._node_limit = nodes_allowed(node_limit or questioner.options.node_limit)
        self._inquiry = questioner.inquiry(asked.model, asked.given, deadline)
        self._components: Components | None = None  # Once they have counted.
        self._rows = self._found = self._nodes = 0  # A row may stand for many solutions.
        self._most_rows, self._has_checked = float("inf"), False

    def count(self) -> int:
        self._take(None)
        return self._found

    def table(self, most_rows: float = float("inf")) -> list[NDArray[Any]]:
        """A column for each variable that is shown."""
        from .columns import Columns

        asked, limit = self._asked, self._questioner.options.memory_limit
        self._most_rows = min(most_rows, limit / (_BYTES_IN_A_CELL * max(1, len(asked.shown))))
        batches: list[bytes] = []
        self._take(batches.append)
        if not self._found:
            return Columns.empty(asked.model, asked.shown)
        columns = Columns(self._decoder, asked.shown, self._found)
        if self._components:
            try:
                if self._components.is_broken:
                    raise OutOfTime
                columns.write(self._components)
            except (OutOfTime, OutOfMemory) as cause:
                raise self._limit(OUT_OF_MEMORY * isinstance(cause, OutOfMemory)) from None
        else:
            columns.copy(batches)
        return columns.finish()

    def _take(self, keep: Callable[[bytes], None] | None) -> None:
        """Counts. The rows that `keep` gets are all the solutions, unless components win."""
        inquiry, asked, deadline = self._inquiry, self._asked, self._deadline
        if inquiry.is_refuted:
            return
        mishap = ""
        with suppress(OutOfTime):
            if inquiry.compiled is None:
                raise OutOfTime
            try:
                is_complete, mishap = self._race(keep) if asked.is_whole else self._project()
            except OutOfMemory:
                is_complete, mishap = False, OUT_OF_MEMORY
            if is_complete and self._components:
                model, options = asked.given.on(asked.model), self._questioner.options
                is_complete = settle_doubts(model, self._doubtful(), options, deadline)
            if is_complete and self._components and self._rows and not self._has_checked:
                for row in self._components.some_row():
                    self._check(row)
            if is_complete:
                self._note(self._rows)
                return
        raise self._limit(mishap)

    def _check(self, row: Positions) -> None:
        model, self._has_checked = self._asked.given.on(self._asked.model), True
        SolutionCheck(model).check(self._decoder.first(row))

    @cached_property
    def _decoder(self) -> Decoder:
        """Of the ranges that search never saw, only those that are shown multiply the rows."""
        own, shown = self._inquiry.decoder, {self._asked.model.names[x] for x in self._asked.shown}
        return own._replace(free=[(name, values) for name, values in own.free if name in shown])

    def _doubtful(self) -> Sequence[BoundPredicate]:
        return self._inquiry.oracle.compiled.predicates.doubtful(self._inquiry.cache)

    def _posed(self) -> Components:
        return self._inquiry.components(self._asked.shown)

    def _race(self, keep: Callable[[bytes], None] | None) -> tuple[bool, str]:
        inquiry = self._inquiry
        driver = inquiry.start(inquiry.subproblem, self._node_limit, lambda _: None)
        race = Race(driver, self._posed)
        task: Callable[[], Iterator[Any]] = (
            partial(driver.batches, "all") if keep else driver.samples
        )
        try:
            for item in race.run(task):
                if item and not self._has_checked:
                    self._check(tuple(array("q", item)[: driver.compiled.width]))
                if item and keep:
                    keep(item)
                self._note(driver.count if self._doubtful() else race.count)
        finally:
            self._nodes = driver.nodes + race.nodes
        self._note(driver.count if self._doubtful() else race.count)
        self._rows = race.count if race.is_won_by_components else driver.count
        self._components = race.components if race.is_won_by_components else None
        return race.is_won_by_components or driver.exhausted, driver.mishap

    def _project(self) -> tuple[bool, str]:
        """Enumeration would meet one projection many times."""
        components, has_ended = self._posed(), False
        while not has_ended and components.nodes < self._node_limit:
            try:
                has_ended = components.count(_WORK_OF_A_TURN, self._node_limit - components.nodes)
            finally:
                self._nodes, self._rows = components.nodes, components.lower_bound
                self._note(0 if self._doubtful() else self._rows)
        self._components = components
        return has_ended, ""

    def _note(self, rows: int) -> None:
        self._found = rows * self._decoder.solutions_in_a_row
        if self._found > self._most_rows:
            error = LimitReached(
                f"a table of {counted(self._found, 'row')} or more is over the memory limit; "
                "raise memory_limit, or ask for fewer variables or a sample"
            )
            error.lower_bound = self._found
            raise error

    def _limit(self, mishap: str) -> LimitReached:
        return limit_reached(self._nodes, self._found, [], mishap)
