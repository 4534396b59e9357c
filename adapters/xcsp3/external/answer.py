"""What another solver has found, or we have before it, and the better of the two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from maxrpc_plugin._model import Cost, Objective

from .solutions import Solution, Unchecked
from .solvers import SolverError

Status = Literal["sat", "unsat", "optimal", "unknown"]


@dataclass(frozen=True)
class Answer:
    status: Status = "unknown"
    solutions: Sequence[Solution] = ()  # The best or the first, unless all were asked for.
    count: int = 0
    objective: Cost | None = None
    complete: bool = False
    was_interrupted: bool = False
    unchecked: Sequence[Unchecked] = ()
    bound: Cost | None = None


def is_better(objective: Objective | None, cost: Any, than: Any) -> bool:
    if objective is None or cost is None or than is None:
        return than is None
    return objective.prefers(cost, than)


def better_of(ours: Answer, theirs: Answer, objective: Objective | None, name: str) -> Answer:
    """Raises SolverError if our solution contradicts the solver of that name."""
    is_ours_better = bool(ours.solutions) and (
        not theirs.solutions
        or (objective is not None and is_better(objective, ours.objective, theirs.objective))
    )
    if is_ours_better and theirs.complete:
        claim = f"the optimum is {theirs.objective}" if theirs.solutions else "there is no solution"
        cost = "" if ours.objective is None else f" whose objective is {ours.objective}"
        raise SolverError(f"{name} is wrong: it says that {claim}, but we have a solution{cost}")
    if is_ours_better and objective:
        theirs = replace(ours, was_interrupted=theirs.was_interrupted)
    if theirs.status == "optimal" or (ours.bound is not None and theirs.objective == ours.bound):
        return replace(theirs, status="optimal", complete=True, bound=theirs.objective)
    return theirs if theirs.status == "unsat" else replace(theirs, bound=ours.bound)
