"""One run of search, from a model to solutions that have been checked against it."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from .._basics import LEVELS_BY_SEARCH, Deadline, OptionError, Options, OutOfTime, Progress
from .._compile import CompileOptions
from .._compile.predicates import Positions
from .._engines.kernel import native
from .._model import Cost, Model
from .answer import Answer, limit_reached, status_of
from .attempts import Attempts
from .budget import StartAfresh
from .decoding import Solution
from .incumbent import Incumbent
from .reported import ReportedRows
from .sequential import Wanted
from .statistics import Counts, statistics_of
from .trial import Tried

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .attempts import Driver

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
        compiling: CompileOptions = _USUAL_COMPILING,
        tried: Tried | None = None,
    ) -> None:
        """The solutions that have been `tried` come first. Every domain must then be listed."""
        if executor is not None and options.engine == "python":
            raise OptionError("the python engine takes no executor; use the native engine")
        if options.level in LEVELS_BY_SEARCH:  # Search needs no help to keep to those.
            options = options._replace(level="auto")
        self._started = time.perf_counter()
        self._objective, self._is_native = model.objective, options.engine == "native"
        self._deadline = deadline or Deadline(options.time_limit)
        self._incumbent = Incumbent(model.with_constraints(model.constraints))
        self._attempts = Attempts(
            self._incumbent, options, compiling, self._deadline, executor, progress, tried
        )
        self._tried_rows = tried.rows if tried else b""
        self._found = 0  # Without an objective.
        self._has_enough = self._was_interrupted = False

    @property
    def notices(self) -> Sequence[str]:
        return self._attempts.notices

    @contextmanager
    def until_interrupted(self, needs_a_solution: bool = False) -> Iterator[None]:
        """Ctrl-C ends the block, and the answer says so."""
        try:
            yield
        except KeyboardInterrupt:
            if needs_a_solution and self._incumbent.solution is None:
                raise
            self._was_interrupted = True

    def first(self) -> SearchRun:
        """Finds a solution or, if there is an objective, the best."""
        if self._objective:
            return self.optimise()
        with closing(self._batches("first")) as batches:
            if next(batches, None) is not None:
                self._found, self._has_enough = 1, True
        return self

    def count(self) -> SearchRun:
        if self._objective:
            raise OptionError("counting needs a model without an objective")
        with closing(self._attempts.chain(self._counting)) as samples:
            for row in samples:
                self._incumbent.note([self._attempts.decoder.first(row)])
        return self

    def _counting(self, driver: Driver) -> Iterator[Positions]:
        try:
            yield from driver.samples()
        finally:
            self._found = driver.count * self._attempts.decoder.solutions_in_a_row

    def batches(self) -> Generator[list[Solution], None, None]:
        """Every solution, as they come."""
        with closing(self._batches("some")) as batches:
            for batch in batches:
                self._found += len(batch)
                yield batch

    def solutions(self) -> Generator[Solution, None, None]:
        """Each one or, if there is an objective, each that is better than the one before."""
        with closing(self._batches("some")) as batches:
            for solution in chain.from_iterable(batches):
                self._found += 1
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
        return self._incumbent.solution

    def optimise(
        self, tell: Callable[[Solution, Cost], object] = lambda *_: None, skips: bool = True
    ) -> SearchRun:
        """Tells of ever better solutions, until told True. After one, Ctrl-C only ends them."""
        try:
            with closing(self._improvements(skips)) as improvements:
                for solution, cost in improvements:
                    if tell(solution, cost):
                        break
        except KeyboardInterrupt:
            row = self._attempts.driver and self._attempts.driver.best
            if self._incumbent.solution is None and not row:
                raise
            self._was_interrupted = True
            for solution, cost in self._improved([row] if row else []):
                tell(solution, cost)
        return self

    def counts(self) -> list[Counts] | None:
        """What `statistics_of` adds up. The Python engine keeps none."""
        return self._attempts.counts() if self._is_native else None

    def answer(self, read_seconds: float = 0.0) -> Answer:
        attempts, incumbent = self._attempts, self._incumbent
        searching = time.perf_counter() - self._started - attempts.build_seconds
        counts, is_complete = attempts.counts(), self._has_enough or attempts.exhausted
        found = incumbent.improvements if self._objective else self._found
        return Answer(
            status=status_of(bool(found), is_complete, self._objective is not None),
            solution=incumbent.solution,
            solutions=found,
            nodes=attempts.nodes,
            complete=is_complete,
            seconds={"read": read_seconds, "build": attempts.build_seconds, "search": searching},
            checks=None if self._is_native else sum(own["checks"] for own in counts),
            objective=incumbent.cost,
            statistics=statistics_of(counts) if self._is_native else None,
            bound=attempts.bound,
            was_interrupted=self._was_interrupted,
            mishap=attempts.driver.mishap if attempts.driver else "",
        )

    def _require_complete(self, solutions: list[Solution]) -> None:
        if not (self._has_enough or self._attempts.exhausted):
            answer = self.answer()
            raise limit_reached(answer.nodes, answer.solutions, solutions, answer.mishap)

    def _batches(self, wanted: Wanted) -> Generator[list[Solution], None, None]:
        if self._objective:
            yield from ([solution] for solution, _ in self._improvements(skips=False))
            return
        if rows := self._tried_rows:
            model = self._incumbent.model
            columns = [domain.as_list for domain in model.domains]
            yield native.decode(model.names, columns, rows, len(columns))
        with suppress(OutOfTime):
            yield from self._attempts.chain(partial(self._new_batches, wanted, ReportedRows(rows)))

    def _new_batches(
        self, wanted: Wanted, reported: ReportedRows, driver: Driver
    ) -> Iterator[list[Solution]]:
        width, decoder = driver.compiled.width, self._attempts.decoder
        for packed in reported.new(driver.batches(wanted), width):
            for batch in decoder.batches(packed, width, self._deadline):
                self._incumbent.note(batch)
                yield batch

    def _improvements(self, skips: bool) -> Generator[tuple[Solution, Cost], None, None]:
        wait = self._incumbent.until_next_check if skips and self._is_native else lambda: 0.0
        yield from self._improved(self._attempts.chain(partial(_improving_rows, wait)))

    def _improved(self, rows: Iterable[Positions]) -> Iterator[tuple[Solution, Cost]]:
        for row in rows:
            solution = self._attempts.decoder.first(row)
            if (cost := self._incumbent.improve(solution)) is not None:
                yield dict(solution), cost


def _improving_rows(wait: Callable[[], float], driver: Driver) -> Iterator[Positions]:
    try:
        yield from driver.improvements(wait)
    except StartAfresh:
        if driver.best:  # It may have been passed over.
            yield driver.best
        raise
