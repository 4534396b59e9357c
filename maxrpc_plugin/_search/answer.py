"""What a search has found."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

from .._basics import LimitReached, counted
from .._model import Cost, Model

Status = Literal["sat", "unsat", "optimal", "unknown"]


class Answer(NamedTuple):
    status: Status
    solution: dict[Hashable, Any] | None
    solutions: int
    nodes: int
    complete: bool
    seconds: dict[str, float]
    checks: int | None
    objective: Cost | None
    statistics: dict[str, Any] | None = None  # Only the kernel keeps them.
    bound: Cost | None = None
    # What has cut it short, if that was neither its time nor its nodes.
    was_interrupted: bool = False
    mishap: str = ""

    def public_fields(self, model: Model | None = None) -> dict[str, Any]:
        """Those of `SolveResult`, and of the JSON. The `model` turns costs into the user's."""
        fields = self._asdict()
        if model:
            fields |= {key: model.shown(fields[key]) for key in ("objective", "bound")}
        del fields["was_interrupted"], fields["mishap"]
        return fields

    @property
    def proof(self) -> str:
        """What is known of the optimum, as a clause to follow the news of a limit."""
        if self.bound is None:
            return ""
        if not isinstance(self.objective, int) or not isinstance(self.bound, int):
            return f"; the bound is {self.bound}"
        gap = abs(self.objective - self.bound) / max(1, abs(self.objective))
        return f"; the bound is {self.bound}, a gap of {gap:.2%}"


NO_ANSWER = Answer("unknown", None, 0, 0, False, {}, None, None)


def status_of(has_a_solution: bool, is_complete: bool, has_an_objective: bool) -> Status:
    if has_a_solution:
        return "optimal" if is_complete and has_an_objective else "sat"
    return "unsat" if is_complete else "unknown"


def limit_reached(
    nodes: int, found: int, solutions: list[dict[Hashable, Any]], cause: str = ""
) -> LimitReached:
    error = LimitReached(
        f"{cause or 'a limit'} ended the search after {counted(nodes, 'node')} and "
        f"{counted(found, 'solution')}; there may be more"
    )
    error.solutions, error.lower_bound = solutions, found
    return error
