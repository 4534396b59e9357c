"""One run of search, from a model to solutions that have been checked against it."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import chain, starmap
from typing import TYPE_CHECKING, Any, Literal

from .._basics import Deadline, OptionError, Options, OutOfTime, Progress
from .._compile import CompileOptions
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .._compile.preparation import Preparation
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._filter.run import FilterRun
from .._model import Cost, Model
from .answer import Answer, limit_reached
from .budget import MOST_SOLUTIONS_BEFORE_TABLES, CallBudget, StartAfresh
from .checking import SolutionCheck
from .decoding import Decoder, Solution
from .reported import ReportedRows
from .sequential import NO_LIMIT, SequentialSearch
from .statistics import Counts, statistics_of
from .trial import MOST_NODES_IN_A_TRIAL, TrialSearch

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .parallel import ParallelSearch

_Wanted = Literal["first", "some", "all"]
# Checking an improving solution may take longer than finding the next. Then some are passed over,
# so that search goes on for this many times as long as the check took.
_SEARCH_FOR_EACH_CHECK, _FREE_CHECK_SECONDS = 10, 0.002
_USUAL_COMPILING = CompileOptions()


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
        compiling: CompileOptions = _USUAL_COMPILING,
        starts_with_a_trial: bool = False,
    ) -> None:
        """`pinned` are variables in no constraint, to be left at their first value.

        A trial search needs a model whose domains are all listed.
        """
        if executor is not None and options.engine == "python":
            raise OptionError("the python engine takes no executor; use the native engine")
        if options.level == "solutions":  # Search needs no help to keep to those.
            options = options._replace(level="auto")
        self._started = time.perf_counter()
        self._model = model.with_constraints(model.constraints)
        self._options, self._executor, self._progress = options, executor, progress
        self._deadline = deadline or Deadline(options.time_limit)
        self.pinned, self._compiling = pinned, compiling
        self._is_parallel = executor is not None or (options.workers or 1) > 1
        self._budget = CallBudget(options, self._is_parallel, len(model.constraints))
        self._cache, self._check = PredicateCache(), SolutionCheck(self._model)
        self._earlier_nodes = self._found = 0
        self._earlier_counts: list[Counts] = []
        self._solution: Solution | None = None
        self._cost: Cost | None = None
        self._complete = self.was_interrupted = False
        self._build_seconds = self._next_check = 0.0
        self._preparation: Preparation | None = None
        self._root: FilterRun | None = None
        self._compiled: CompiledModel | TrialSearch | None = None
        self._driver: SequentialSearch | ParallelSearch | None = None
        is_usual = starts_with_a_trial and not self._budget.calls and options.search == "default"
        if is_usual and options.node_limit is None and (trial := TrialSearch(model, options)).fits:
            self._compiled = trial
            self._decoder = Decoder(model.names, [domain.as_list for domain in model.domains])
        else:
            self._prepare()

    @property
    def notices(self) -> Sequence[str]:
        return self._compiled.notices if self._compiled else ()

    @property
    def mishap(self) -> str:
        """What has cut the search short, if that was neither its time nor its nodes."""
        return self._driver.mishap if self._driver else ""

    def first(self) -> SearchRun:
        """Finds a solution or, if there is an objective, the best."""
        if self._model.objective:
            return self.optimise()
        with closing(self._batches("first")) as batches:
            if next(batches, None) is not None:
                self._found, self._complete = 1, True
        return self

    def count(self) -> SearchRun:
        if self._model.objective:
            raise OptionError("counting needs a model without an objective")
        while driver := self._start():
            try:
                for row in driver.samples():
                    self._note_solutions([self._decoder.first(row)])
            except StartAfresh:
                self._start_afresh()
                continue
            finally:
                self._found = driver.count * self._decoder.solutions_in_a_row
            self._complete = driver.exhausted
            break
        return self

    def batches(self) -> Generator[list[Solution], None, None]:
        """Every solution, as they come."""
        with closing(self._batches("some")) as batches:
            for batch in batches:
                self._found += 0 if self._model.objective else len(batch)
                yield batch

    def solutions(self, only_first: bool = False) -> Generator[Solution, None, None]:
        """Each one or, if there is an objective, each that is better than the one before."""
        with closing(self._batches("first" if only_first else "some")) as batches:
            for batch in batches:
                for solution in batch:
                    self._found += not self._model.objective
                    yield solution

    def iterate(self) -> Iterator[Solution]:
        """The same, but the caller's time is not counted, and a limit raises LimitReached."""
        return self._iterate(time.perf_counter())

    def _iterate(self, paused_at: float) -> Iterator[Solution]:
        self._deadline.extend(time.perf_counter() - paused_at)
        for batch in self.batches():
            paused_at = time.perf_counter()
            yield from batch
            self._deadline.extend(time.perf_counter() - paused_at)
        self._require_complete([])

    def all_solutions(self) -> list[Solution]:
        """All at once. If a limit cuts the search short, LimitReached has those that were found."""
        solutions = list(chain.from_iterable(self._batches("all")))
        self._found = len(solutions)
        self._require_complete(solutions)
        return solutions

    def solution(self) -> Solution | None:
        """The first, or None if there is none. A limit raises LimitReached."""
        self.first()._require_complete([])
        return self._solution

    def _require_complete(self, solutions: list[Solution]) -> None:
        if not self._complete:
            raise limit_reached(self.answer().nodes, self._found, solutions, self.mishap)

    def _batches(self, wanted: _Wanted) -> Generator[list[Solution], None, None]:
        if self._model.objective:
            yield from ([solution] for solution, _ in self._improvements(skips=False))
            return
        reported = ReportedRows()
        try:
            while self._compiled and (driver := self._start()):
                width = self._compiled.width
                try:
                    for packed in reported.new(self._rows(driver, wanted), width):
                        for batch in self._decoder.batches(packed, width, self._deadline):
                            self._note_solutions(batch)
                            yield batch
                except StartAfresh:
                    self._start_afresh()
                    continue
                self._complete = driver.exhausted
                return
        except OutOfTime:
            return

    def optimise(
        self, tell: Callable[[Solution, Cost], object] | None = None, skips: bool = True
    ) -> SearchRun:
        """Tells of ever better solutions, until told True. After one, Ctrl-C only ends them."""
        tell = tell or (lambda solution, cost: None)
        try:
            with closing(self._improvements(skips)) as improvements:
                any(starmap(tell, improvements))
        except KeyboardInterrupt:
            row = self._driver and self._driver.best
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
            except StartAfresh:
                yield from self._improved([driver.best] if driver.best else [])
                self._start_afresh()
                continue
            self._complete = driver.exhausted
            return

    def counts(self) -> list[Counts] | None:
        """What `statistics_of` adds up. The Python engine keeps none."""
        if self._options.engine != "native":
            return None
        at_the_root = [self._root.maxrpc_counts] if self._root else []
        latest = self._driver.counts() if self._driver else []
        return [*at_the_root, *self._earlier_counts, *latest]

    def answer(self, read_seconds: float = 0.0) -> Answer:
        driver, root = self._driver, self._root
        searching = time.perf_counter() - self._started - self._build_seconds
        checks = (root.checks if root else 0) + (driver.checks if driver else 0)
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
            statistics=statistics_of(self.counts()),
        )

    def _prepare(self) -> None:
        started = time.perf_counter()
        preparation = self._preparation = self._preparation or Preparation(
            self._model, self._options, self._deadline, self._progress, self._cache
        )
        root, compiled = preparation.compile(self._budget.calls, self._is_better, self._compiling)
        self._root = root
        self._compiled, self._complete = compiled, root.refuted
        if compiled:
            compiled.code.alive.update(dict.fromkeys(self.pinned, 1))
            self._decoder = Decoder.of(root.work, compiled.code, self.pinned)
        self._build_seconds += time.perf_counter() - started - root.seconds["filter"]

    def _start(self) -> SequentialSearch | ParallelSearch | None:
        """Sets up a search, unless the answer is known or time is up."""
        compiled, deadline, limit = self._compiled, self._deadline, self._options.node_limit
        if compiled is None:
            return None
        if isinstance(compiled, TrialSearch):
            limits = deadline, MOST_NODES_IN_A_TRIAL, None
            with suppress(OutOfTime):
                self._driver = SequentialSearch(compiled, *limits, self._cache)
            return self._driver
        nodes = max(0, min(NO_LIMIT if limit is None else limit, NO_LIMIT) - self._earlier_nodes)
        common = compiled, deadline, nodes, self._tell
        if self._is_parallel:
            from .parallel import ParallelSearch

            self._driver = ParallelSearch(*common, self._executor)
            return self._driver
        self._driver = None
        with suppress(OutOfTime), deadline.watched():
            driver = SequentialSearch(*common, self._cache)
            if isinstance(driver.search, native.Search):
                note = partial(self._budget.note, compiled.predicates.asked)
                driver.search.on_recall(note, MOST_SOLUTIONS_BEFORE_TABLES)
            self._driver = driver
        return self._driver

    def _start_afresh(self) -> None:
        self._earlier_nodes += self._driver.nodes if self._driver else 0
        self._earlier_counts += self._driver.counts() if self._driver else ()
        self._driver = None
        self._prepare()

    def _rows(self, driver: SequentialSearch | ParallelSearch, wanted: _Wanted) -> Iterator[bytes]:
        if not isinstance(driver, SequentialSearch):
            yield from driver.batches("first" if wanted == "first" else "all")
            return
        yield from driver.batches(wanted == "all")
        if isinstance(self._compiled, TrialSearch) and not driver.exhausted:
            raise StartAfresh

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

    def _note_solutions(self, solutions: list[Solution]) -> None:
        if self._solution is None:
            self._accept(dict(solutions[0]))
            solutions = solutions[1:]
        self._check.check_some(solutions)

    def _accept(self, solution: Solution, cost: Cost | None = None) -> None:
        self._check.check(solution)
        self._solution, self._cost, self._found = solution, cost, self._found + (cost is not None)

    def _tell(self, nodes: int) -> None:
        if self._progress:
            best = "" if self._cost is None else f", best {self._cost}"
            self._progress(f"searching, {self._earlier_nodes + nodes:,} nodes{best}", None)
