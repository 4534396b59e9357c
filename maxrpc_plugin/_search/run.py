"""One run of search, from a network to solutions in the user's own values."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from operator import getitem
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, OptionError, Options, OutOfTime, Progress
from .._filter.lowering.builder import Lowered
from .._filter.run import FilterRun
from .._model import Conjunction, Model
from .answer import Answer
from .compiled import CompiledModel
from .predicates import Positions
from .sequential import NO_LIMIT, SequentialSearch

if TYPE_CHECKING:
    from collections.abc import Generator
    from concurrent.futures import Executor

    from .parallel import ParallelSearch


Solution = dict[Hashable, Any]

# Tabulating a predicate may cost far more than solving without it. So only this many calls are
# spent at first, and the other predicates are called from search. Whenever those calls have cost as
# much again, the ration grows and search starts afresh.
_FIRST_RATION, _RATION_GROWTH = 100_000, 4


class _RationSpent(Exception):
    pass


class SearchRun:
    """Call one of `first`, `count` and `solutions`, and then `answer`."""

    def __init__(
        self,
        model: Model,
        options: Options,
        executor: Executor | None = None,
        progress: Progress | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        if executor is not None and options.engine == "python":
            raise OptionError("the python engine takes no executor; use the native engine")
        parts = (c.leaves() if isinstance(c, Conjunction) else (c,) for c in model.constraints)
        self._model = model.with_constraints(chain.from_iterable(parts))
        self._options, self._executor = options, executor
        self._lowered: Sequence[Lowered] | None = None
        self._progress = progress
        self._deadline = deadline or Deadline(options.time_limit)
        self._is_parallel = executor is not None or (options.workers or 1) > 1
        self._ration = math.inf if self._is_parallel else _FIRST_RATION
        self._calls = 0
        self._tables: dict[Hashable, Any] = {}
        self._driver: SequentialSearch | ParallelSearch | None = None
        self._is_provisional = False
        self._earlier_nodes = 0
        self._first: Solution | None = None
        self._found = 0
        self._complete = False
        self._build_seconds = 0.0
        self._started = time.perf_counter()
        self.pinned: Sequence[int] = ()  # Variables to leave at their first value.
        self.root = self._build()

    def first(self) -> SearchRun:
        with closing(self.solutions(only_first=True)) as solutions:
            if next(solutions, None) is not None:
                self._complete = True
        return self

    def count(self) -> SearchRun:
        while driver := self._start():
            try:
                row, count = driver.count()
            except _RationSpent:
                self._grow_ration()
                continue
            self._first = None if row is None else next(self._decode(iter([row])))
            self._found = count * math.prod(len(values) for _, values in self._unlisted())
            self._complete = driver.exhausted
            break
        return self

    def solutions(self, only_first: bool = False) -> Generator[Solution, None, None]:
        for solution in self._decode(self._rows(only_first)):
            if not self._found:
                self._first = dict(solution)
            self._found += 1
            yield solution

    def all_solutions(self) -> Iterator[Solution]:
        """Raises LimitReached, after those that were found, if a limit cuts the search short."""
        yield from self.solutions()
        self.answer().require_complete()

    def answer(self, read_seconds: float = 0.0) -> Answer:
        driver = self._driver
        searching = time.perf_counter() - self._started - self._build_seconds
        checks = self.root.checks + (driver.checks if driver else 0)
        return Answer(
            status="sat" if self._found else "unsat" if self._complete else "unknown",
            solution=self._first,
            solutions=self._found,
            nodes=self._earlier_nodes + (driver.nodes if driver else 0),
            complete=self._complete,
            seconds={"read": read_seconds, "build": self._build_seconds, "search": searching},
            checks=checks if self._options.engine == "python" else None,
        )

    def _build(self) -> FilterRun:
        root = FilterRun(self._model, self._options, self._deadline, self._progress, self._lowered)
        root.work.calls_left, root.work.tables = self._ration, self._tables
        self._build_seconds += root.build().seconds["build"]
        self._lowered = root.lowered
        return root

    def _start(self) -> SequentialSearch | ParallelSearch | None:
        """Filters the root and sets up a search, unless the answer is known or time is up."""
        root, options = self.root, self._options
        # The Python engine's pointers belong to its search, which filters the root itself.
        if options.engine == "native":
            root.filter("maxrpc" if options.level == "auto" else str(options.level), derive=False)
        self._complete = root.refuted
        if root.refuted or root.out_of_time:
            return None
        try:
            compiled = CompiledModel(root)
        except OutOfTime:
            return None
        compiled.alive.update(dict.fromkeys(self.pinned, 1))
        self._is_provisional = any(p.could_be_tabulated for p in compiled.predicates)
        limit = NO_LIMIT if options.node_limit is None else min(options.node_limit, NO_LIMIT)
        common = compiled, self._deadline, max(0, limit - self._earlier_nodes), self._tell
        if self._is_parallel:
            from .parallel import ParallelSearch

            self._driver = ParallelSearch(*common, self._executor)
        else:
            self._driver = SequentialSearch(*common, self._spend)
        return self._driver

    def _rows(self, only_first: bool) -> Iterator[Positions]:
        seen: dict[Positions, None] = {}  # From searches that may be given up.
        while driver := self._start():
            if isinstance(driver, SequentialSearch):
                rows = driver.rows()
            else:
                rows = driver.rows("first" if only_first else "all")
            try:
                if not self._is_provisional and not seen:
                    yield from rows
                for row in rows:
                    if row not in seen:
                        yield row
                        if self._is_provisional:
                            seen[row] = None
                            self._spend(1)
            except _RationSpent:
                self._grow_ration()
                continue
            self._complete = driver.exhausted
            return

    def _spend(self, calls: int) -> None:
        self._calls += calls
        if self._calls > self._ration:
            raise _RationSpent

    def _grow_ration(self) -> None:
        self._earlier_nodes += self._driver.nodes if self._driver else 0
        self._driver, self._calls = None, 0
        self._ration *= _RATION_GROWTH
        self.root = self._build()

    def _unlisted(self) -> list[tuple[Hashable, Sequence[int]]]:
        """The vast ranges that search never saw. Each of their values goes with every solution."""
        work, pinned = self.root.work, dict.fromkeys(self.pinned)
        free = (x for x in work.unlisted if x not in pinned)
        return [(self._model.names[x], work.domains[x].values) for x in free]

    def _decode(self, rows: Iterator[Positions]) -> Iterator[Solution]:
        names, columns = self._model.names, list[Sequence[Any]]()
        unlisted: list[tuple[Hashable, Sequence[int]]] = []
        for row in rows:
            if not columns:
                columns = [f.values if f.is_vast else f.listed for f in self.root.work.domains]
                unlisted = self._unlisted()
            solution = dict(zip(names, map(getitem, columns, row)))
            if not unlisted:
                yield solution
                continue
            for number in range(math.prod(len(values) for _, values in unlisted)):
                for name, values in unlisted:
                    number, position = divmod(number, len(values))
                    solution[name] = values[position]
                yield dict(solution)
                if not self._deadline.left():
                    return

    def _tell(self, nodes: int) -> None:
        if self._progress:
            self._progress(f"searching, {self._earlier_nodes + nodes:,} nodes", None)
