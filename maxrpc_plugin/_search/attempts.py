"""The searches that make up one run. Each takes the place of one that has been given up."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from .._basics import Deadline, Options, OutOfTime, Progress, cores
from .._compile import CompileOptions
from .._compile.compiled import CompiledModel
from .._compile.options import Stage
from .._compile.preparation import Preparation
from .._engines.backtracking import Backtracking
from .._engines.predicate_cache import PredicateCache
from .._filter.run import FilterRun
from .._model import Cost, Model
from .budget import MOST_SOLUTIONS_BEFORE_TABLES, CallBudget, StartAfresh
from .decoding import Decoder
from .response import Response
from .sequential import NO_LIMIT, SequentialSearch
from .statistics import Counts
from .trial import Tried

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .parallel import ParallelSearch

    Driver = SequentialSearch[Backtracking] | ParallelSearch

_T = TypeVar("_T")


class Attempts:
    """Later ones have more predicates as tables, or the next stage."""

    def __init__(
        self,
        model: Model,
        response: Response,
        options: Options,
        compiling: CompileOptions,
        deadline: Deadline,
        executor: Executor | None,
        progress: Progress | None,
        tried: Tried | None,
    ) -> None:
        self._model, self._response = model, response
        if options.workers == 0:  # An executor has cores of its own.
            options = options._replace(workers=None if executor else cores())
        self._options, self._compiling, self._deadline = options, compiling, deadline
        self._executor, self._progress = executor, progress
        self._is_parallel = executor is not None or (options.workers or 1) > 1
        wants_tables = options.level != "auto" or compiling.starts_with_tables
        self._budget = CallBudget(wants_tables, self._is_parallel, len(self._model.constraints))
        self._cache = tried.cache if tried else PredicateCache()
        self._earlier_nodes = tried.nodes if tried else 0
        self._earlier_counts: list[Counts] = [tried.counts] if tried else []
        self._earlier_bound: Cost | None = None
        self._proved = 0  # Terms of a lex objective.
        self._preparation: Preparation | None = None
        self._root: FilterRun | None = None
        self.compiled: CompiledModel | None = None
        self.driver: Driver | None = None
        self.exhausted = False
        self.build_seconds = 0.0
        self._prepare()

    @property
    def notices(self) -> Sequence[str]:
        return self.compiled.notices if self.compiled else ()

    @property
    def nodes(self) -> int:
        return self._earlier_nodes + (self.driver.nodes if self.driver else 0)

    @property
    def bound(self) -> Cost | None:
        """No solution is better than this."""
        objective, best = self.compiled.objective if self.compiled else None, self._response.cost
        if self.exhausted:
            return best
        if objective is None or self.driver is None or (least := self.driver.bound) is None:
            return self._earlier_bound
        tightest, earlier = objective.cost_of(least), self._earlier_bound
        assert self._model.objective is not None
        if earlier is not None and self._model.objective.prefers(tightest, earlier):
            tightest = earlier
        return tightest if self._response.is_beaten_by(tightest) else best

    def counts(self) -> list[Counts]:
        at_the_root = (
            [{**root.maxrpc_counts, "checks": root.checks}] if (root := self._root) else []
        )
        return [*at_the_root, *self._earlier_counts, *(self.driver.counts() if self.driver else ())]

    def chain(self, task: Callable[[Driver], Iterator[_T]]) -> Generator[_T, None, None]:
        """Gives each attempt to a task, until one ends without raising StartAfresh."""
        while driver := self.start():
            with suppress(StartAfresh):
                yield from task(driver)
                self.exhausted = driver.exhausted
                if not self._has_a_sequel():
                    return
            self._earlier_bound = self.bound
            self._earlier_nodes += driver.nodes
            self._earlier_counts += driver.counts()
            self.driver = None
            self._prepare()

    def _has_a_sequel(self) -> bool:
        """For an attempt that has ended."""
        if not self.exhausted:
            return False
        objective = self.compiled.objective if self.compiled else None
        if objective is None or objective.is_last_stage or self._response.cost is None:
            return False
        self._proved, self.exhausted = objective.terms.stop, False
        return True

    def start(self) -> Driver | None:
        """Sets up a search, unless the answer is known or time is up."""
        compiled, deadline, limit = self.compiled, self._deadline, self._options.node_limit
        self.driver = None
        if compiled is None:
            return None
        nodes = max(0, min(NO_LIMIT if limit is None else limit, NO_LIMIT) - self._earlier_nodes)
        if self._is_parallel:
            from .parallel import ParallelSearch

            with suppress(OutOfTime):
                self.driver = ParallelSearch(compiled, deadline, nodes, self._tell, self._executor)
            return self.driver
        with suppress(OutOfTime), deadline.watched():
            search = compiled.start(self._cache, deadline)
            note = partial(self._budget.note, compiled.predicates.asked)
            search.on_recall(note, MOST_SOLUTIONS_BEFORE_TABLES)
            self.driver = SequentialSearch(
                search, compiled, self._cache, deadline, nodes, self._tell
            )
        return self.driver

    def _prepare(self) -> None:
        started = time.perf_counter()
        self._preparation = self._preparation or Preparation(
            self._model, self._options, self._deadline, self._progress, self._cache
        )
        compiling = self._compiling._replace(stage=Stage(self._response.cost, self._proved))
        root, compiled = self._preparation.compile(
            self._budget.calls, self._response.is_beaten_by, compiling
        )
        self._root, self.compiled, self.exhausted = root, compiled, root.refuted
        if compiled:
            self.decoder = Decoder.of(root.work, compiled.code, self._compiling.pinned)
        self.build_seconds += time.perf_counter() - started - root.seconds["filter"]

    def _tell(self, nodes: int) -> None:
        if self._progress:
            costs = {"best": self._response.cost, "bound": self.bound}
            known = "".join(f", {name} {own}" for name, own in costs.items() if own is not None)
            self._progress(f"searching, {self._earlier_nodes + nodes:,} nodes{known}", None)
