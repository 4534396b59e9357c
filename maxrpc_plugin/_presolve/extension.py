"""How a pass adds to a model."""

from __future__ import annotations

from collections.abc import Iterable

from .._model import Constraint, Domain, Model, Ranges, Source

ADDED = "maxrpc_"  # How the names of added variables begin.


class Refuted(Exception):
    """A pass has shown that there is no solution."""


class Implied(Source):
    """Of what a pass has added. Constraints that have the same one are of use only together."""

    __slots__ = ("bound", "name")

    def __init__(self, name: str, bound: int | None = None) -> None:
        """`bound` is the one that they put on the objective."""
        self.name, self.bound = name, bound

    def __str__(self) -> str:
        return f"a constraint of the pass {self.name}"


def extended(model: Model, name: str, constraints: Iterable[Constraint]) -> Model:
    """A copy with more constraints, each of which is of use by itself."""
    other = model.with_constraints(model.constraints)
    for c in constraints:
        other.add(c, Implied(name))
    return other


def declare(model: Model, stem: str, values: Ranges) -> tuple[str, int]:
    """The variable is to be a function of the others, so that no count changes."""
    name = f"{ADDED}{stem}"
    while name in model.index:
        name += "_"
    model.declare(name, model.domain(values))
    return "var", len(model.names) - 1


def has_numbers(domain: Domain) -> bool:
    return domain.is_plain and not domain.is_symbolic
