"""The level `optimal`: the values that the best solutions have.

The search for a best solution looks only for better ones, so what it removes may be in another that
is as good. Its cost therefore bounds a second search, which prunes the root and then, if that cost
is the optimum, decides each value that is left.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from .._basics import Deadline, Progress, UnsupportedError
from .._compile.subproblem import Subproblem
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._search.answer import Answer
from .assumptions import OracleMaker
from .supported_values import SupportQueries, what_is_left

_SHARE_FOR_PROBING = 0.25  # Of the work of the search for the best solution.


def keep_optimal_values(
    run: FilterRun,
    best: Answer,
    work: Counter[str],
    deadline: Deadline,
    progress: Progress | None,
    oracle_for: OracleMaker,
) -> None:
    """The run is unrefuted. Search has found `best`, with so much `work` for each strategy."""
    model = run.model
    assert model.objective is not None
    proved = len(model.objective.as_numbers(best.objective, best.bound)) - 1
    is_sat = True if best.solution is not None else None
    verdict = SearchVerdict(is_sat, False, (), best.solution, best.objective, best.bound)
    # Listing the domains may take the model over the memory limit, which the first search kept.
    with run.by_search(deadline), suppress(UnsupportedError):
        if progress:
            progress("removing the values that cost too much", None)
        oracle = oracle_for(run, deadline, model)

        def as_good() -> Subproblem:
            return oracle.compiled.no_worse_than(what_is_left(run, oracle), best.objective, proved)

        probing = _SHARE_FOR_PROBING * work.total()
        left = oracle.prune(as_good(), deadline, work["lp"], probing, work.total())
        run.narrow(oracle.possible(left.items()))
        if best.complete:
            if any(run.work.size(x) > 1 for x in model.constrained_variables()):
                SupportQueries(run, oracle, progress).ask_all(as_good(), best.solution)
            verdict = verdict._replace(is_complete=True)
    run.conclude(SearchVerdict() if run.refuted else verdict)
