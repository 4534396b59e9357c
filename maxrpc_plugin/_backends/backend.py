"""What the driver asks of a solver."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple, Protocol

from .._basics import Deadline, MaxRPCError
from .._filter.findings import Findings
from .._model import Cost
from .._presolve import Presolved
from .._search import Goal, Response, Solution

Batches = Generator[list[Solution], None, None]


class SolverError(MaxRPCError):
    """Another solver is missing, has crashed, or is wrong."""


class Mistaken(SolverError):
    def __init__(self, title: str, fault: str) -> None:
        super().__init__(f"{title} is wrong: {fault}")


class Question(NamedTuple):
    """The model is that of the response, which also has the best solution and bound so far."""

    goal: Goal
    response: Response
    deadline: Deadline
    found: Findings | None = None  # If the filter has gone first. It has not refuted the model.
    presolved: Presolved | None = None  # For another solver. It has not refuted the model either.

    def conclude(self, title: str, has_a_solution: bool, cost: Cost | None) -> None:
        """Another solver says that it has left nothing out. `cost` is the best that it has told."""
        response, objective = self.response, self.response.model.objective
        is_ours_better = response.solution is not None and not has_a_solution
        if has_a_solution and objective and not objective.remark:
            is_ours_better = objective.prefers(response.cost, cost)
        if is_ours_better:
            raise contradiction(title, response, cost)
        response.is_exhausted = True


def contradiction(title: str, ours: Response, optimum: Cost | None) -> Mistaken:
    shown = ours.model.shown
    claim = "there is no solution" if optimum is None else f"the optimum is {shown(optimum)}"
    cost = "" if ours.cost is None else f" whose objective is {shown(ours.cost)}"
    return Mistaken(title, f"it says that {claim}, but we have a solution{cost}")


class Backend(Protocol):
    name: str  # As in --solver.
    title: str

    def solve(self, question: Question) -> Batches:
        """Sets the solver up, which starts only once a batch is asked for.

        It raises UnsupportedError at once if it cannot take the model, and SolverError if it is
        missing or fails. All that it finds goes to the response. For the goals "each" and "all",
        it also yields the solutions that the response has taken.
        """
