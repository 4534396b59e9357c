"""The record of why each value went, from which explanations are worked out on demand."""

from collections.abc import Sequence
from typing import NamedTuple

from .._engines.relation import Edges
from .._model import Domain

BY_SEARCH = -1  # The owner of a removal that no one constraint accounts for.


class Shrunk(NamedTuple):
    """A constraint cut a range down, before the range had been listed."""

    variable: int
    before: Domain
    owner: int


class Pruned(NamedTuple):
    """A constraint ruled out some values on its own."""

    variable: int
    removed: int
    owner: int


class Propagated(NamedTuple):
    """An engine ran on these edges."""

    trail: bytes
    edges: Sequence[Edges]


Step = Shrunk | Pruned | Propagated
