"""Ways to state a cost that are no plain Python data."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

from .._model import Constraint, Expression, Model

_T = TypeVar("_T")


class Changes:
    """The number of variables whose values differ from these."""

    def __init__(self, solution: Mapping[Any, Any]) -> None:
        self.solution = dict(solution.items())

    def __repr__(self) -> str:
        return f"<changes from {len(self.solution):,} values>"


class Dialect:
    """What a host has of its own, to name variables and to state costs. This one has nothing."""

    def at_work(self) -> AbstractContextManager[None]:
        """For as long as a question is being answered."""
        return nullcontext()

    def name(self, key: Any) -> Hashable:
        name: Hashable = key
        return name

    def listed(self, keys: Any) -> Any:
        """Variables, as one name or a flat list."""
        return keys

    def by_name(self, values: dict[Hashable, _T]) -> dict[Hashable, _T]:
        """For the user, who may have other keys too."""
        return values

    def is_a_rule(self, place: int) -> bool:
        """Whether a constraint is the user's, and not one that defines a variable of the host's."""
        return True

    def constraint(self, given: Any, names: Sequence[Hashable]) -> Constraint | None:
        """If it is a constraint of the host's, its meaning on those variables."""
        return None

    def expression(self, given: Any, model: Model) -> Expression | None:
        """The meaning of an expression of the host's. The model may get what defines that."""
        return None
