"""One run of search, from a model to solutions that have been checked against it."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from .._basics import LEVELS_BY_SEARCH, Deadline, OptionError, Options, OutOfTime, Progress, cores
from .._compile import CompileOptions
from .._compile.predicates import BoundPredicate, Positions
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._model import Cost, Model, Predicate, PythonSource
from .answer import Answer
from .attempts import Attempts
from .budget import StartAfresh
from .decoding import Solution
from .fresh import FreshSearches
from .reported import ReportedRows
from .response import Effort, Response
from .sequential import Wanted
from .trial import Tried

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .searches import Driver, Searches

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
        response: Response | None = None,
        searches: Searches | None = None,
    ) -> None:
        """The solutions that have been `tried` come first. Every domain must then be listed.

        If a `response` has a cost already, only better solutions are sought. Without
        `searches`, the model is compiled.
        """
        if executor is not None and options.engine == "python":
            raise OptionError("the python engine takes no executor; use the native engine")
        if options.level in LEVELS_BY_SEARCH:  # Search needs no help to keep to those.
            options = options._replace(level="auto")
        self._objective, self._is_native = model.objective, options.engine == "native"
        self._deadline = deadline or Deadline(options.time_limit)
        model = model.with_constraints(model.constraints)
        self._response = response or Response(model)
        if options.workers == 0:  # An executor has cores of its own.
            options = options._replace(workers=None if executor else cores())
        self._options = options
        searches = searches or FreshSearches(
            model,
            options,
            compiling,
            self._deadline,
            executor,
            progress,
            tried.cache if tried else PredicateCache(),
            self._response.is_beaten_by,
        )
        self._attempts = Attempts(searches, self._response, options.node_limit, progress, tried)
        self._tried_rows = tried.rows if tried else b""

    @property
    def notices(self) -> Sequence[str]:
        return self._attempts.notices

    def first(self) -> SearchRun:
        """Finds a solution or, if there is an objective, the best."""
        if self._objective:
            return self.optimise()
        self._response.wants_one = True
        with closing(self._batches("first")) as batches:
            self._response.solutions = int(next(batches, None) is not None)
        return self

    def count(self) -> SearchRun:
        assert not self._objective
        with closing(self._attempts.chain(self._counting)) as samples:
            for row in samples:
                self._response.sample([self._attempts.decoder.first(row)])
        return self

    def _counting(self, driver: Driver) -> Iterator[Positions]:
        """The paper's search and algorithms are left to count alone."""
        attempts, response, options = self._attempts, self._response, self._options
        race = attempts.race(driver, self._is_native and options.search == "default")

        def note(is_sure: bool) -> None:
            rows = race.count if is_sure or not attempts.doubtful() else driver.count
            response.solutions = rows * attempts.decoder.solutions_in_a_row

        try:
            for row in race.run(driver.samples):
                if row is None:
                    note(False)
                    attempts.tell(driver.nodes)
                else:
                    yield row
            if race.is_won_by_components and race.components:
                if race.count and response.solution is None:
                    yield from race.components.some_row()
                doubtful = attempts.doubtful()
                driver.exhausted = settle_doubts(response.model, doubtful, options, self._deadline)
        finally:
            note(driver.exhausted)

    def batches(self, wanted: Wanted = "some") -> Generator[list[Solution], None, None]:
        """Every solution or, if there is an objective, each that is better than the one before."""
        with closing(self._batches(wanted)) as batches:
            for batch in batches:
                self._response.solutions += 0 if self._objective else len(batch)
                yield batch

    def solutions(self) -> Iterator[Solution]:
        return chain.from_iterable(self.batches())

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
            if self._response.solution is None and not row:
                raise
            self._response.was_interrupted = True
            for solution, cost in self._improved([row] if row else []):
                tell(solution, cost)
        return self

    def conclude(self) -> None:
        """Gives the response what search has proved, and what that has taken."""
        attempts, response = self._attempts, self._response
        response.is_exhausted = attempts.exhausted
        response.prove(attempts.bound)
        response.mishap = attempts.driver.mishap if attempts.driver else ""
        effort, counts = Effort(attempts.nodes, attempts.build_seconds), attempts.counts()
        if self._is_native:
            response.effort = effort._replace(counts=counts)
        else:
            response.effort = effort._replace(checks=sum(own["checks"] for own in counts))

    def answer(self) -> Answer:
        self.conclude()
        return self._response.answer()

    def _batches(self, wanted: Wanted) -> Generator[list[Solution], None, None]:
        if self._objective:
            yield from ([solution] for solution, _ in self._improvements(skips=False))
            return
        if rows := self._tried_rows:
            model = self._response.model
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
                self._response.sample(batch)
                yield batch

    def _improvements(self, skips: bool) -> Generator[tuple[Solution, Cost], None, None]:
        wait = self._response.until_next_check if skips and self._is_native else lambda: 0.0
        yield from self._improved(self._attempts.chain(partial(_improving_rows, wait)))

    def _improved(self, rows: Iterable[Positions]) -> Iterator[tuple[Solution, Cost]]:
        for row in rows:
            solution = self._attempts.decoder.first(row)
            if self._response.add(solution):
                assert self._response.cost is not None
                yield solution, self._response.cost


def settle_doubts(
    model: Model, doubtful: Iterable[BoundPredicate], options: Options, deadline: Deadline
) -> bool:
    """Components count the tuples on which a predicate raises. If one is in a solution, that
    exception is raised here. Returns false if the time is up before that is known.
    """
    options = options._replace(workers=None, node_limit=None)
    for own in doubtful:
        doubted = model.with_constraints(model.constraints)
        source = PythonSource(None, "an exception", [model.names[x] for x in own.scope])
        doubted.add(Predicate(tuple(own.scope), partial(_raises, own.function)), source)
        if SearchRun(doubted, options, deadline=deadline).first().answer().status != "unsat":
            return False
    return True


def _raises(function: Callable[..., object], *row: object) -> bool:
    try:
        bool(function(*row))
    except Exception:
        return True
    return False


def _improving_rows(wait: Callable[[], float], driver: Driver) -> Iterator[Positions]:
    try:
        yield from driver.improvements(wait)
    except StartAfresh:
        if driver.best:  # It may have been passed over.
            yield driver.best
        raise
