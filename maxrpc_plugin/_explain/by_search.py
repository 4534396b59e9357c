"""A solution, a cost or a conflict, for a value on which the filter alone has nothing to say."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .._basics import (
    Deadline,
    Progress,
    counted,
)
from .._filter.run import FilterRun
from .._queries.assumptions import assumption
from .conflict import Conflict, conflict_by_search
from .costs import best_with, good_enough, is_worse, too_costly
from .explanation import Explanation


class Searching(NamedTuple):
    deadline: Deadline
    progress: Progress | None


def explain_by_search(
    run: FilterRun, x: int, place: int, time: int | None, searching: Searching
) -> Explanation:
    """`place` is a position in the declared domain, and `time` is when the value went, if ever."""
    by_cost = run.verdict.cost is not None and _by_cost(run, x, place, time, searching)
    found = by_cost or _by_conflict(run, x, place, time, searching)
    return replace(found, solution=found.solution and run.model.without_holes(found.solution))


def _by_cost(
    run: FilterRun, x: int, place: int, time: int | None, searching: Searching
) -> Explanation | None:
    """None if the value is in no solution at all."""
    name, value = run.model.names[x], run.model.domains[x].values[place]
    solution, cost, bound = run.verdict.solution, run.verdict.cost, None
    if solution is None or run.model.domains[x].find(solution[name]) != place:
        answer = best_with(run, assumption(run.model, x, place), *searching)
        if answer.status == "unsat":
            return None
        solution, cost, bound = answer.solution, answer.objective, answer.bound
    if solution is not None and not is_worse(run, cost):
        summary = f"{name}={value} is in {good_enough(run, cost)}:"
        return Explanation(name, value, "solution", summary, solution=solution)
    if bound is not None and is_worse(run, bound):
        return Explanation(name, value, "cost", f"{name}={value} {too_costly(run, bound)}", time)
    if time is not None:
        return Explanation(name, value, "cost", f"{name}={value} {too_costly(run, None)}", time)
    summary = f"{name}={value} stayed; search had no time to show an optimal solution that has it"
    return Explanation(name, value, "kept", summary)


def _by_conflict(
    run: FilterRun, x: int, place: int, time: int | None, searching: Searching
) -> Explanation:
    name, value = run.model.names[x], run.model.domains[x].values[place]
    found = conflict_by_search(run, [assumption(run.model, x, place)], *searching)
    if isinstance(found, Conflict):
        shrunk = "each of these is needed for that" if found.minimal else "fewer of these may do"
        summary = f"{name}={value} is in no solution, as search shows; {shrunk}"
        return Explanation(
            name, value, "search", summary, time, found.constraints, minimal=found.minimal
        )
    if found.answer.solution is not None:
        but = f" of all but {counted(found.left_out, 'constraint')}" if found.left_out else ""
        summary = f"{name}={value} is in a solution{but}:"
        return Explanation(name, value, "solution", summary, solution=found.answer.solution)
    if time is not None:
        summary = (
            f"{name}={value} is in no solution, as search has shown; it had no time to say why"
        )
        return Explanation(name, value, "search", summary, time, minimal=False)
    summary = f"{name}={value} stayed; search had no time to show a solution that has it"
    return Explanation(name, value, "kept", summary)
