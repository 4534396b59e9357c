"""Filtering one model again and again, as more calls of its predicates can be afforded."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from .._basics import Deadline, Options
from .._engines.kernel import native
from .._engines.propagation import native_method
from .._engines.relation import pack
from .._model import Model
from .lowering import lower
from .run import FilterRun
from .views.base import POSTED


class RationedFilter:
    """`wants_calls` tells whether the latest run left out a binary constraint."""

    def __init__(self, model: Model, options: Options) -> None:
        self._model, self._options, self._deadline = model, options, Deadline(None)
        self._lowered = lower(model, self._deadline)
        self._tables: dict[Hashable, Any] = {}
        self.wants_calls = True

    def run(self, calls: float, derives: bool) -> FilterRun:
        """`calls` are for tables not yet made. Larger constraints are used only if it `derives`."""
        run = FilterRun(self._model, self._options, self._deadline, None, self._lowered)
        run.work.calls_left, run.work.tables = calls, self._tables
        run.build().filter(str(self._options.level), lambda _: derives)
        self.wants_calls = not run.refuted and any(
            view.is_binary and use not in POSTED for view, use in zip(run.views, run.coverage)
        )
        return run


def start_propagator(run: FilterRun) -> native.Propagator:
    """Keeps a run's level on its edges, short of probing, for someone else's search."""
    work, level = run.work, str(run.work.options.level)
    for x in list(work.unlisted):
        work.list_values(x)
    method = native_method(work.options, "maxrpc" if level == "smaxrpc" else level, True)
    graph = native.Graph(work.sizes(), pack(run.edges), work.deadline.check)
    return native.Propagator(graph, work.alive, method)
