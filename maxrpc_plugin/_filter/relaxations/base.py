"""What every relaxation can be asked."""

from __future__ import annotations

from enum import Enum

from ..._engines.kernel import native_relaxations
from ..workspace import Workspace


class Coverage(Enum):
    """How much of a relaxation the binary network holds."""

    EXACT = 1  # Its equivalent is in the binary network.
    DOUBTED = 2  # The same, except that the tuples in doubt are allowed.
    DERIVED = 3  # Its derivation finds what it implies, given the domains.
    UNUSED = 4


POSTED = Coverage.EXACT, Coverage.DOUBTED


class Relaxation:
    __slots__ = ("scope",)
    scope: tuple[int, ...]  # Distinct variables.
    # It is used if `post` does not give the equivalent, and before that to cut down vast ranges.
    derivation: native_relaxations.Derivation | None = None

    @property
    def is_binary(self) -> bool:
        """Whether `post` gives its equivalent, budgets allowing."""
        return False

    def post(self, work: Workspace, owner: int) -> Coverage:
        """Posts what holds whatever the domains become. May raise OverBudget.

        `owner` is the index of the user's constraint.
        """
        return Coverage.DERIVED


class Derived(Relaxation):
    """One that has nothing to post."""

    __slots__ = ("derivation",)

    def __init__(
        self, scope: tuple[int, ...], derivation: native_relaxations.Derivation | None
    ) -> None:
        self.scope, self.derivation = scope, derivation
