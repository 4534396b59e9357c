"""One run of search, from a model to solutions that have been checked against it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import starmap
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, MaxRPCError, OptionError, Options, OutOfTime, Progress
from .._model import Cost, Model
from .answer import Answer
from .decoding import Decoder, Solution
from .predicates import Positions
from .preparation import Preparation
from .sequential import NO_LIMIT, SequentialSearch

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .parallel import ParallelSearch

# Tabulating a predicate may cost far more than solving without it. So only this many calls are
# spent at first, and the other predicates are called from search. Whenever those calls have cost as
# much again, the ration grows and search starts afresh.
_FIRST_RATION, _RATION_GROWTH = 100_000, 4
# Checking an improving solution may take longer than finding the next. Then some are passed over,
# so that search goes on for this many times as long as the check took.
_SEARCH_FOR_EACH_CHECK, _FREE_CHECK_SECONDS = 10, 0.002


class _RationSpent(Exception):
    pass


class SearchRun:
    """Call one of `first`, `count`, `solutions` and `optimise`, and then `answer`.

    Making one raises UnsupportedError if the model cannot be enforced.
    """

    def __init__(
        self,
        model: Model,
        options: Options,
        executor: Executor | None = None,
        progress: Progress | None = None,
        deadline: Deadline | None = None,
        pinned: Collection[int] = (),
    ) -> None:
        """`pinned` are variables in no constraint, to be left at their first value."""
        if executor is not None and options.engine == "python":
            raise OptionError("the python engine takes no executor; use the native engine")
        self._started = time.perf_counter()
        self._model = model.with_constraints(model.constraints)
        self._options, self._executor, self._progress = options, executor, progress
        self._deadline = deadline or Deadline(options.time_limit)
        self.pinned = pinned
        self._is_parallel = executor is not None or (options.workers or 1) > 1
        self._ration = math.inf if self._is_parallel else _FIRST_RATION
        self._calls = self._earlier_nodes = self._found = 0
        self._solution: Solution | None = None
        self._cost: Cost | None = None
        self._complete = self.was_interrupted = False
        self._build_seconds = self._next_check = 0.0
        self._preparation = Preparation(self._model, options, self._deadline, progress)
        self._driver: SequentialSearch | ParallelSearch | None = None
        self._prepare()

    @property
    def notices(self) -> Sequence[str]:
        return self._compiled.notices if self._compiled else ()

    def first(self) -> SearchRun:
        """Finds a solution or, if there is an objective, the best."""
        if self._model.objective:
            return self.optimise()
        with closing(self.solutions(only_first=True)) as solutions:
            if next(solutions, None) is not None:
                self._complete = True
        return self

    def count(self) -> SearchRun:
        if self._model.objective:
            raise OptionError("counting needs a model without an objective")
        while driver := self._start():
            try:
                row, count = driver.count()
            except _RationSpent:
                self._grow_ration()
                continue
            if row is not None:
                self._accept(self._decoder.first(row))
            self._found = count * self._decoder.solutions_in_a_row
            self._complete = driver.exhausted
            break
        return self

    def solutions(self, only_first: bool = False) -> Generator[Solution, None, None]:
        """Each one or, if there is an objective, each that is better than the one before."""
        if self._model.objective:
            yield from (solution for solution, _ in self._improvements(skips=False))
            return
        seen: set[Positions] = set()
        with suppress(OutOfTime):
            while driver := self._start():
                try:
                    for solution in self._decoder.all(self._new_rows(driver, seen, only_first)):
                        if not self._found:
                            self._accept(dict(solution))
                        self._found += 1
                        yield solution
                except _RationSpent:
                    self._grow_ration()
                    continue
                self._complete = driver.exhausted
                return

    def all_solutions(self) -> Iterator[Solution]:
        """Raises LimitReached, after those that were found, if a limit cuts the search short."""
        yield from self.solutions()
        self.answer().require_complete()

    def optimise(
        self, tell: Callable[[Solution, Cost], object] | None = None, skips: bool = True
    ) -> SearchRun:
        """Tells of ever better solutions, until told True. After one, Ctrl-C only ends them."""
        tell = tell or (lambda solution, cost: None)
        try:
            with closing(self._improvements(skips)) as improvements:
                any(starmap(tell, improvements))
        except KeyboardInterrupt:
            row = self._driver and self._driver.unreported
            if self._solution is None and not row:
                raise
            self.was_interrupted = True
            any(starmap(tell, self._improved([row] if row else [])))
        return self

    def _improvements(self, skips: bool) -> Generator[tuple[Solution, Cost], None, None]:
        wait = self._until_next_check if skips and self._options.engine == "native" else lambda: 0.0
        while driver := self._start():
            try:
                yield from self._improved(driver.improvements(wait))
            except _RationSpent:
                yield from self._improved([driver.unreported] if driver.unreported else [])
                self._grow_ration()
                continue
            self._complete = driver.exhausted
            return

    def answer(self, read_seconds: float = 0.0) -> Answer:
        driver, root = self._driver, self._preparation.root
        searching = time.perf_counter() - self._started - self._build_seconds
        checks = root.checks + (driver.checks if driver else 0)
        is_optimal = self._complete and self._cost is not None
        return Answer(
            status="optimal"
            if is_optimal
            else "sat"
            if self._found
            else "unsat"
            if self._complete
            else "unknown",
            solution=self._solution,
            solutions=self._found,
            nodes=self._earlier_nodes + (driver.nodes if driver else 0),
            complete=self._complete,
            seconds={"read": read_seconds, "build": self._build_seconds, "search": searching},
            checks=checks if self._options.engine == "python" else None,
            objective=self._cost,
        )

    def _prepare(self) -> None:
        started = time.perf_counter()
        self._compiled = self._preparation.compile(self._ration, self._is_better)
        root = self._preparation.root
        self._complete = root.refuted
        if self._compiled:
            self._compiled.code.alive.update(dict.fromkeys(self.pinned, 1))
            self._decoder = Decoder(root.work, self._compiled.code, self.pinned)
        self._build_seconds += time.perf_counter() - started - root.seconds["filter"]

    def _start(self) -> SequentialSearch | ParallelSearch | None:
        """Sets up a search, unless the answer is known or time is up."""
        if self._compiled is None:
            return None
        limit = self._options.node_limit
        nodes = max(0, min(NO_LIMIT if limit is None else limit, NO_LIMIT) - self._earlier_nodes)
        common = self._compiled, self._deadline, nodes, self._tell
        if self._is_parallel:
            from .parallel import ParallelSearch

            self._driver = ParallelSearch(*common, self._executor)
        else:
            self._driver = None
            with suppress(OutOfTime), self._deadline.watched():
                self._driver = SequentialSearch(*common, self._spend)
        return self._driver

    def _new_rows(
        self, driver: SequentialSearch | ParallelSearch, seen: set[Positions], only_first: bool
    ) -> Iterator[Positions]:
        """`seen` has the rows of searches that were given up, and gets those of one that may be."""
        assert self._compiled is not None
        rows = (
            driver.rows()
            if isinstance(driver, SequentialSearch)
            else driver.rows("first" if only_first else "all")
        )
        is_provisional = any(c.could_be_tabulated for c in self._compiled.predicates.callbacks)
        if not is_provisional and not seen:
            yield from rows
        for row in rows:
            if row not in seen:
                yield row
                if is_provisional:
                    seen.add(row)
                    self._spend(1)

    def _improved(self, rows: Iterable[Positions]) -> Iterator[tuple[Solution, Cost]]:
        assert self._model.objective is not None
        for row in rows:
            started, solution = time.perf_counter(), self._decoder.first(row)
            cost = self._model.objective.value(self._model.assignment(solution))
            if cost is not None and self._is_better(cost):  # After starting afresh, it may not be.
                self._accept(solution, cost)
                took = time.perf_counter() - started
                self._next_check = started + _SEARCH_FOR_EACH_CHECK * took * (
                    took > _FREE_CHECK_SECONDS
                )
                yield dict(solution), cost

    def _is_better(self, cost: Any) -> bool:
        maximize = self._model.objective and self._model.objective.maximize
        return bool(self._cost is None or (cost > self._cost if maximize else cost < self._cost))

    def _until_next_check(self) -> float:
        return self._next_check - time.perf_counter()

    def _accept(self, solution: Solution, cost: Cost | None = None) -> None:
        if violated := self._model.violated(self._model.assignment(solution)):
            raise MaxRPCError(
                f"search found an assignment that {violated.source} rejects. Unless that depends "
                "on more than its arguments, this is a fault of maxrpc-plugin: please report it"
            )
        self._solution, self._cost, self._found = solution, cost, self._found + (cost is not None)

    def _spend(self, calls: int) -> None:
        self._calls += calls
        if self._calls > self._ration:
            raise _RationSpent

    def _grow_ration(self) -> None:
        self._earlier_nodes += self._driver.nodes if self._driver else 0
        self._driver, self._calls = None, 0
        self._ration *= _RATION_GROWTH
        self._prepare()

    def _tell(self, nodes: int) -> None:
        if self._progress:
            best = "" if self._cost is None else f", best {self._cost}"
            self._progress(f"searching, {self._earlier_nodes + nodes:,} nodes{best}", None)
