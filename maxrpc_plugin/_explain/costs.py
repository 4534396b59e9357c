"""What the best solution with some value costs, beside the best that level `optimal` has found."""

from __future__ import annotations

from typing import Any

from .._basics import Deadline, Progress
from .._filter.run import FilterRun
from .._model import Constraint, Cost, Objective
from .._queries.assumptions import search_options
from .._search.answer import NO_ANSWER, Answer
from .._search.run import SearchRun


def best_with(
    run: FilterRun, assumed: Constraint, deadline: Deadline, progress: Progress | None
) -> Answer:
    """It stops at a solution that is as good as the run's."""
    model, answer = run.model.with_constraints([assumed, *run.model.constraints]), NO_ANSWER
    with deadline.until_stopped():
        search = SearchRun(model, search_options(run.work.options), None, progress, deadline)
        answer = search.optimise(lambda _, cost: not is_worse(run, cost)).answer()
        if answer.was_interrupted:
            raise KeyboardInterrupt
    return answer


def is_worse(run: FilterRun, cost: Any) -> bool:
    return _objective_of(run).prefers(run.verdict.cost, cost)


def too_costly(run: FilterRun, bound: Cost | None) -> str:
    """It completes "x=3 ...". Without a `bound`, it is only known to be worse."""
    best, maximises = run.model.shown(run.verdict.cost), _objective_of(run).maximize
    if _objective_of(run).opposed:
        return f"is worse than {best}, which has been found"
    if bound is None:
        return f"{'is worth less' if maximises else 'costs more'} than {best}, which has been found"
    verb = "is worth at most" if maximises else "costs at least"
    return f"{verb} {run.model.shown(bound)}, and {best} has been found"


def good_enough(run: FilterRun, cost: Cost | None) -> str:
    """It completes "x=3 is in ..."."""
    if cost == run.verdict.bound:
        return f"an optimal solution, whose objective is {run.model.shown(cost)}"
    return (
        f"a solution whose objective is {run.model.shown(cost)}, which is not proved to be the best"
    )


def _objective_of(run: FilterRun) -> Objective:
    assert run.model.objective is not None
    return run.model.objective
