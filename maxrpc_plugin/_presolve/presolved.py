"""What the passes that only add have made of a model, and the way back."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from .._basics import counted
from .._model import Constraint, Model
from .extension import Implied

_KINDS = {
    "cliques": "{} allDifferent",
    "pairs": "{} tighter table{}",
    "cost": "{} constraint{} for the cost",
}
_REFUTERS = {
    "cost": "the linear relaxation",
    "cliques": "counting",
    "pairs": "removing the pairs that have no witness",
}


class Presolved(NamedTuple):
    original: Model
    model: Model  # It begins with the original's variables and constraints.
    refuted_by: str | None = None  # The pass that has shown that there is no solution.

    def additions(self) -> dict[Implied, list[Constraint]]:
        """The most useful first. Only the one that defines the objective is needed by others."""
        found: dict[Implied, list[Constraint]] = {}
        for c in self.model.constraints[len(self.original.constraints) :]:
            assert isinstance(c.source, Implied)
            found.setdefault(c.source, []).append(c)
        return found

    def restored(self, solution: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
        return {name: solution[name] for name in self.original.names}


class Added(NamedTuple):
    """What a file has been given, beyond the filter's removals."""

    constraints: Mapping[str, int]  # For each pass.
    variables: int = 0
    bound: int | None = None  # No solution is better than this.
    refuted_by: str | None = None

    def __bool__(self) -> bool:
        return bool(self.constraints or self.refuted_by)

    @property
    def afterword(self) -> str:
        """To follow what the filter has done."""
        return f"; {'' if self.refuted_by else 'added '}{self}" if self else ""

    def __str__(self) -> str:
        if self.refuted_by:
            return f"{_REFUTERS[self.refuted_by]} shows the model unsatisfiable"
        parts = [
            _KINDS[name].format(f"{count:,}", "s" * (count > 1))
            for name, count in self.constraints.items()
        ]
        parts += [counted(self.variables, "variable")] if self.variables else []
        parts += [] if self.bound is None else [f"the bound {self.bound}"]
        return ", ".join(parts)
