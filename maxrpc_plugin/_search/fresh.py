"""Searches of a model that is compiled for them. Later ones have more predicates as tables."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from .._basics import Deadline, Options, Progress
from .._compile import CompileOptions
from .._compile.compiled import CompiledModel
from .._compile.preparation import Preparation
from .._compile.subproblem import Subproblem
from .._engines.predicate_cache import PredicateCache
from .._model import Cost, Model
from .budget import MOST_SOLUTIONS_BEFORE_TABLES, CallBudget
from .components import Components
from .decoding import Decoder
from .sequential import SequentialSearch
from .statistics import Counts

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .searches import Driver


class FreshSearches:
    compiled: CompiledModel | None
    decoder: Decoder
    floor: Cost | None = None

    def __init__(
        self,
        model: Model,
        options: Options,
        compiling: CompileOptions,
        deadline: Deadline,
        executor: Executor | None,
        progress: Progress | None,
        cache: PredicateCache,
        is_better: Callable[[Cost], bool],
    ) -> None:
        started = time.perf_counter()
        self._compiling, self._deadline, self._executor = compiling, deadline, executor
        self.cache, self._is_better = cache, is_better
        self._is_parallel = executor is not None or (options.workers or 1) > 1
        wants_tables = options.level != "auto" or compiling.starts_with_tables
        self._budget = CallBudget(wants_tables, self._is_parallel, len(model.constraints))
        self._preparation = Preparation(model, options, deadline, progress, cache)
        self.subproblem, self.build_seconds = Subproblem(), time.perf_counter() - started
        self.start_afresh()

    def start_afresh(self) -> None:
        started, compiling = time.perf_counter(), self._compiling
        self._search: Any = None  # It serves each rank of the objective in turn.
        root, compiled = self._preparation.compile(self._budget.calls, self._is_better, compiling)
        self._root, self.compiled, self.is_refuted = root, compiled, root.refuted
        if compiled:
            self.decoder = Decoder.of(root.work, compiled.code, compiling.pinned)
        self.build_seconds += time.perf_counter() - started - root.seconds["filter"]

    def start(self, subproblem: Subproblem, nodes: int, tell: Callable[[int], None]) -> Driver:
        compiled, deadline, is_reused = self.compiled, self._deadline, self._search is not None
        assert compiled is not None
        if self._is_parallel:
            from .parallel import ParallelSearch

            return ParallelSearch(
                compiled.confined_to(subproblem), deadline, nodes, tell, self._executor
            )
        if not is_reused:
            with deadline.watched():
                search = compiled.start(self.cache, deadline)
                note = partial(self._budget.note, compiled.predicates.asked)
                search.on_recall(note, MOST_SOLUTIONS_BEFORE_TABLES)
            self._search = search
        if compiled.objective:
            subproblem.pose(self._search)
        return SequentialSearch(
            self._search, compiled, self.cache, deadline, nodes, tell, is_reused
        )

    def components(self, shown: Sequence[int]) -> Components:
        assert self.compiled is not None
        with self._deadline.watched():
            components = Components(self.compiled, self.cache, self._deadline)
        components.pose({}, shown, self._deadline)
        return components

    def has_another_way(self, driver: Driver) -> bool:
        return False

    def counts(self) -> list[Counts]:
        return [{**self._root.maxrpc_counts, "checks": self._root.checks}]
