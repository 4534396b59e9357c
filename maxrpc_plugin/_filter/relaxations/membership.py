"""Relaxations with no tuples to go through."""

from __future__ import annotations

from ..._model import Ranges
from ..workspace import Workspace
from .base import Coverage, Relaxation


class Restriction(Relaxation):
    """A variable takes one of some integers."""

    __slots__ = ("_wanted",)
    is_binary = True

    def __init__(self, x: int, wanted: Ranges) -> None:
        self.scope, self._wanted = (x,), wanted

    def post(self, work: Workspace, owner: int) -> Coverage:
        work.restrict(self.scope[0], self._wanted, owner)
        return Coverage.EXACT


class Contradiction(Relaxation):
    """A constraint that never holds."""

    __slots__ = ()
    is_binary = True

    def __init__(self) -> None:
        self.scope = ()

    def post(self, work: Workspace, owner: int) -> Coverage:
        work.fail(owner)
