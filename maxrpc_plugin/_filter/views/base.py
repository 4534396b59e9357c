"""What every view can be asked."""

from __future__ import annotations

from enum import Enum

from ..._basics import Array, np
from ..._engines.relation import Edges, Relation
from ..workspace import EDGE_BYTES, Workspace


class Coverage(Enum):
    """How much of a view the binary network holds."""

    EXACT = 1  # Its equivalent is in the binary network.
    DOUBTED = 2  # The same, except that the tuples in doubt are allowed.
    DERIVED = 3  # `narrow` and `link` find what it implies, given the domains.
    UNUSED = 4


class View:
    """`owner`, in every method, is the index of the user's constraint."""

    __slots__ = ("scope",)
    scope: tuple[int, ...]  # Distinct variables.

    @property
    def is_binary(self) -> bool:
        """Whether `post` gives its equivalent, budgets allowing."""
        return False

    def post(self, work: Workspace, owner: int) -> Coverage:
        """Posts what holds whatever the domains become. May raise OverBudget."""
        return Coverage.DERIVED

    def narrow(self, work: Workspace, owner: int) -> bool:
        """Removes values that have no support. Returns whether it was small enough to try.

        A view on a vast range is asked before `post` too, in case it can cut the range down.
        """
        return False

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        """Adds the edges that hold given the current domains."""


def pair_effort(work: Workspace, x: int, y: int) -> float:
    """The effort of deriving one relation between x and y."""
    if x in work.unlisted or y in work.unlisted:
        return float("inf")
    return 40 + work.domains[x].size * work.domains[y].size / 150


def live_relation(work: Workspace, x: int, y: int, allowed: Array) -> Relation | None:
    """From a matrix over the live values of x and y. None if it forbids nothing."""
    work.spend(pair_effort(work, x, y))
    if allowed.all():
        return None
    # Dead values conflict with nothing, which keeps the kernel's conflict counts low.
    matrix = np.ones((work.domains[x].size, work.domains[y].size), bool)
    matrix[np.ix_(work.flags(x), work.flags(y))] = allowed
    return Relation.from_matrix(matrix)


def fits(work: Workspace, edges: int, relation: Relation) -> bool:
    """Charges derived edges to the budgets, if they fit."""
    size = edges * EDGE_BYTES + 3 * len(relation.bits)
    if size > work.bytes_left:
        return False
    work.charge(size)
    work.spend(edges)
    return True


def add_derived(
    work: Workspace, edges: Edges, relation: Relation | None, x: int, y: int, owner: int
) -> None:
    if relation is not None and fits(work, 1, relation):
        edges.add(relation, x, y, owner)
