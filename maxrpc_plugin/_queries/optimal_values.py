"""The level `optimal`: the values that the best solutions have.

The search for a best solution looks only for better ones, so what it removes may be in another that
is as good. Its cost therefore bounds a second search, which prunes the root and then, if that cost
is the optimum, decides each value that is left.
"""

from __future__ import annotations

from collections import Counter

from .._basics import Deadline, Progress
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._model import Condition, Model, Sum
from .._search.answer import Answer
from .narrowed import NarrowedSearch
from .supported_values import SupportQueries

_SHARE_FOR_PROBING = 0.25  # Of the work of the search for the best solution.


def keep_optimal_values(
    run: FilterRun, best: Answer, work: Counter[str], deadline: Deadline, progress: Progress | None
) -> None:
    """The run is unrefuted. Search has found `best`, with so much `work` for each strategy."""
    is_sat = True if best.solution is not None else None
    verdict = SearchVerdict(is_sat, False, (), best.solution, best.objective, best.bound)
    with run.by_search(deadline):
        model, cost = _with_one_number(run.model, best)
        if progress:
            progress("removing the values that cost too much", None)
        search = NarrowedSearch(run, model, cost)
        run.narrow(search.prune(work["lp"], _SHARE_FOR_PROBING * work.total()))
        if best.complete:
            if any(run.work.size(x) > 1 for x in model.constrained_variables()):
                queries = SupportQueries(run, NarrowedSearch(run, model, cost), progress)
                queries.ask_all(best.solution)
            verdict = verdict._replace(is_complete=True)
    run.conclude(SearchVerdict() if run.refuted else verdict)


def _with_one_number(model: Model, best: Answer) -> tuple[Model, int | None]:
    """The model with an objective that is one number, and the best that was found for that."""
    assert model.objective is not None
    *proved, last = model.objective.as_numbers(best.objective, best.bound)
    narrower = model.with_constraints(model.constraints)
    narrower.objective = last.objective
    for objective, cost, _ in proved:
        narrower.add(Sum(objective.terms, Condition("eq", cost)), objective.source)
    return narrower, last.cost
