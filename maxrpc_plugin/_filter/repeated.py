"""Filtering one model again and again, as more calls of its predicates can be afforded."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from .._basics import Deadline, Options, Progress
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._engines.propagation import native_method
from .._engines.relation import pack
from .._model import Constraint, Model
from .findings import Findings
from .lowering import lower
from .run import FilterRun


class RepeatedFilter:
    """Each constraint is lowered once, and each table is made once."""

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline,
        progress: Progress | None = None,
        cache: PredicateCache | None = None,
    ) -> None:
        self._model, self._options, self._deadline = model, options, deadline
        self._progress, self._cache = progress, cache
        self._lowered = lower(model, deadline)
        self._tables: dict[Hashable, Any] = {}

    def add(self, constraints: Sequence[Constraint]) -> None:
        self._lowered += lower(self._model.with_constraints(constraints), self._deadline)
        self._model = self._model.with_constraints([*self._model.constraints, *constraints])

    def build(self, calls: float) -> FilterRun:
        """`calls` are for tables not yet made."""
        return FilterRun(
            self._model,
            self._options,
            self._deadline,
            self._progress,
            lowered=list(self._lowered),
            tables=self._tables,
            cache=self._cache,
            calls=calls,
        ).build()

    def run(self, calls: float, derives: bool) -> Findings:
        """Larger constraints are used only if it `derives`."""
        return Findings(self.build(calls).filter(str(self._options.level), lambda _: derives))


def start_incremental_filter(found: Findings) -> native.IncrementalFilter:
    """Keeps a run's level on its edges, short of probing, for someone else's search."""
    run, work, level = found.run, found.run.work, found.level
    sizes = [domain.size for domain in work.domains]
    method = native_method(work.options, "maxrpc" if level == "smaxrpc" else level, True)
    graph = native.Graph(sizes, pack(run.edges), work.deadline.check)
    return native.IncrementalFilter(graph, work.alive, method)
