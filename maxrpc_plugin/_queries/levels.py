"""Filtering at any level: the filter, and whatever search adds to it."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .._basics import LEVELS_BY_SEARCH, Deadline, Options, Progress, UnsupportedError
from .._filter.findings import Findings
from .._filter.on_demand import filter_on_demand
from .._filter.run import FilterRun
from .._filter.strengths import strengths_of
from .._filter.workspace import WipeOut
from .._model import Cost, Model, Predicate, Table

if TYPE_CHECKING:
    from .._search import Answer, Response, SearchRun
    from .._search.oracle import Oracle

# The search for a best solution has this share of the time, and the rest is for pruning under its
# cost. Before another solver, a solution is worth more than smaller domains.
_SHARE_FOR_THE_BEST, _SHARE_IN_A_HEAD_START = 0.8, 0.9
_SECONDS_AFTER_CTRL_C = 0.5
_MOST_TO_COMPILE = 20_000  # Operands, and rows of tables.


class Listener(NamedTuple):
    progress: Progress | None = None
    notice: Callable[[str], None] = lambda text: None
    improvement: Callable[[Cost], None] = lambda cost: None
    handover: Callable[[str, str], None] = lambda name, title: None  # Another solver starts.


class Filtering:
    """Call `findings`. Search is imported only where it is needed, since that takes a while."""

    def __init__(
        self,
        model: Model,
        options: Options,
        deadline: Deadline | None = None,
        listener: Listener | None = None,
    ) -> None:
        self._model, self._options = model, options
        self.deadline = deadline or Deadline(options.time_limit)
        self._listener = listener or Listener()
        self._best: Answer | None = None
        self._has_searched, self._seconds, self._work = False, 0.0, Counter[str]()

    def search_first(
        self, share: float = _SHARE_IN_A_HEAD_START, response: Response | None = None
    ) -> Answer | None:
        """For the best solution, or for any. None if search cannot enforce the model."""
        if not self._has_searched:
            started, self._has_searched = time.perf_counter(), True
            self._best = self._search(share, response)
            self._seconds = time.perf_counter() - started
        return self._best

    def _search(self, share: float, response: Response | None) -> Answer | None:
        from .._search import Response

        (_, notice, improvement, _), model = self._listener, self._model
        response = response or Response(model, improvement)
        deadline = self.deadline.within(share * self.deadline.left())
        try:
            search = self._start_search(response, deadline)
        except UnsupportedError as refusal:
            if model.objective:
                notice(f"level optimal leaves the objective aside, because {refusal}")
            return None
        for text in search.notices:
            notice(text)
        with response.until_interrupted():
            search.first()
        answer = search.answer()
        for counts in response.effort.counts or ():
            self._work.update(counts.get("work", {}))
        return answer

    def _start_search(self, response: Response, deadline: Deadline) -> SearchRun:
        from .._search import SearchRun
        from .assumptions import search_options

        options = search_options(self._options)._replace(workers=self._options.workers)
        progress = self._listener.progress
        return SearchRun(self._model, options, None, progress, deadline, response=response)

    def _filter(self, deadline: Deadline) -> FilterRun:
        return filter_on_demand(self._model, self._options, deadline, self._listener.progress)

    def _oracle(self, run: FilterRun, deadline: Deadline, part: Model) -> Oracle:
        from .assumptions import oracle_within

        return oracle_within(run, deadline, part)

    def findings(self, read_seconds: float = 0.0) -> Findings:
        if self._options.level == "optimal" and self._model.objective:
            self.search_first(_SHARE_FOR_THE_BEST)
        best, deadline = self._best, self.deadline
        if best and best.was_interrupted:
            deadline = deadline.within(_SECONDS_AFTER_CTRL_C)
        run = self._filter(deadline.halved() if best else deadline)
        run.seconds["filter"] += self._seconds
        if not run.refuted and (best or not run.out_of_time):
            deadline = deadline.within(0) if run.was_interrupted else deadline
            self._go_on(run, deadline)
        run.was_interrupted |= bool(best and best.was_interrupted)
        return Findings(run, read_seconds)

    def for_a_program(self, read_seconds: float = 0.0) -> Findings:
        """As with `solve`, Ctrl-C gives a result only once an objective has a solution."""
        found = self.findings(read_seconds)
        if found.was_interrupted and found.verdict.cost is None:
            raise KeyboardInterrupt
        return found

    def _go_on(self, run: FilterRun, deadline: Deadline) -> None:
        best, progress = self._best, self._listener.progress
        if best and best.status == "unsat":
            with run.by_search(deadline):
                raise WipeOut
            run.conclude(run.verdict)
        elif best and run.model.objective:
            from .optimal_values import keep_optimal_values

            keep_optimal_values(run, best, self._work, deadline, progress, self._oracle)
        elif self._options.level in LEVELS_BY_SEARCH:
            from .supported_values import keep_supported_values

            known = best.solution if best else None
            notices = keep_supported_values(run, known, deadline, progress, self._oracle)
            for text in () if best else notices:
                self._listener.notice(text)
        elif _may_gain_by_propagators(run):
            from .propagators import run_propagators

            run_propagators(run, self._oracle)


def _may_gain_by_propagators(run: FilterRun) -> bool:
    """Level `ac` and a binary model keep the closures of their definitions."""
    options = run.work.options
    was_in_python = options.engine == "python" or run.work.checks_left < float("inf")
    if options.level == "ac" or was_in_python or run.out_of_effort:
        return False
    rows = zip(run.model.constraints, strengths_of(run))
    inexact = [c for c, (own, _) in rows if own != "exact" and not isinstance(c, Predicate)]
    sizes = [len(c.variables()) for c in inexact]
    tables = {id(c.tuples): len(c.tuples) for c in inexact if isinstance(c, Table)}
    is_cheap = sum(sizes) + sum(tables.values()) <= _MOST_TO_COMPILE
    return is_cheap and max(sizes, default=0) > 2
