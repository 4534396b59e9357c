"""What is known before another solver starts, and whether that leaves it anything to do."""

from __future__ import annotations

from dataclasses import replace

from maxrpc_plugin._basics import Deadline, UnsupportedError
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer as SearchAnswer
from maxrpc_plugin._search import Solution

from ..terminal import notice
from .external import Answer, Status
from .reader import Instance

_USUAL_SECONDS, _SHARE_OF_THE_LIMIT = 2.0, 0.2
_SETTLED = {
    "unsat": "there is no solution",
    "sat": "a solution has been found",
    "optimal": "an optimal solution has been found",
}


def head_start(deadline: Deadline, time_limit: float | None) -> Deadline:
    """For level `optimal`."""
    seconds = _USUAL_SECONDS if time_limit is None else _SHARE_OF_THE_LIMIT * time_limit
    return deadline.within(seconds)


def our_answer(instance: Instance, found: Findings, wants_one: bool) -> Answer:
    """It is complete if the question is settled. Without an objective, that may be for all."""
    if found.refuted:
        return Answer("unsat", complete=True)
    solution, cost, bound = found.verdict.solution, found.verdict.cost, found.verdict.bound
    if only := _only_solution(instance, found):
        solution, cost = only
        bound, wants_one = cost, True
    if solution is None:
        return Answer(was_interrupted=found.was_interrupted, bound=bound)
    is_complete = cost == bound if instance.model.objective else wants_one
    status: Status = "optimal" if is_complete and instance.model.objective else "sat"
    return Answer(status, [solution], 1, cost, is_complete, found.was_interrupted, bound=bound)


def answer_of(best: SearchAnswer) -> Answer:
    solutions = [] if best.solution is None else [best.solution]
    found = Answer(best.status, solutions, len(solutions), best.objective, best.complete)
    return replace(found, was_interrupted=best.was_interrupted, bound=best.bound)


def tell_of_settling(answer: Answer) -> None:
    notice(
        f"filtering has settled the question, so no solver is started: {_SETTLED[answer.status]}"
    )


def _only_solution(instance: Instance, found: Findings) -> tuple[Solution, Cost | None] | None:
    """If each variable that matters has one value left, and those are a solution."""
    model, objective = instance.model, instance.model.objective
    if objective and objective.remark:
        return None
    if any(found.size(x) > 1 for x in instance.constrained_variables()):
        return None
    solution = {name: found.kept(x)[0] for x, name in enumerate(model.names)}
    values = model.assignment(solution)
    cost = objective.value(values) if objective else None
    try:
        return None if model.violated(values) or (objective and cost is None) else (solution, cost)
    except UnsupportedError:
        return None
