"""The level `optimal`: the values that the best solutions have.

The search for a best solution looks only for better ones, so what it removes may be in another that
is as good. Its cost therefore bounds a second search, which prunes the root and then, if that cost
is the optimum, decides each value that is left.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from .._basics import Deadline, Progress, UnsupportedError
from .._compile.options import Stage
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._search.answer import Answer
from .narrowed import NarrowedSearch
from .supported_values import SupportQueries

_SHARE_FOR_PROBING = 0.25  # Of the work of the search for the best solution.


def keep_optimal_values(
    run: FilterRun, best: Answer, work: Counter[str], deadline: Deadline, progress: Progress | None
) -> None:
    """The run is unrefuted. Search has found `best`, with so much `work` for each strategy."""
    model = run.model
    assert model.objective is not None
    proved = len(model.objective.as_numbers(best.objective, best.bound)) - 1
    stage = Stage(best.objective, proved, keeps_ties=True)
    is_sat = True if best.solution is not None else None
    verdict = SearchVerdict(is_sat, False, (), best.solution, best.objective, best.bound)
    # Listing the domains may take the model over the memory limit, which the first search kept.
    with run.by_search(deadline), suppress(UnsupportedError):
        if progress:
            progress("removing the values that cost too much", None)
        search = NarrowedSearch(run, model, stage)
        run.narrow(search.prune(work["lp"], _SHARE_FOR_PROBING * work.total()))
        if best.complete:
            if any(run.work.size(x) > 1 for x in model.constrained_variables()):
                queries = SupportQueries(run, NarrowedSearch(run, model, stage), progress)
                queries.ask_all(best.solution)
            verdict = verdict._replace(is_complete=True)
    run.conclude(SearchVerdict() if run.refuted else verdict)
