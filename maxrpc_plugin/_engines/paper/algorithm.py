"""What the algorithms share: the paper's Algorithm 1, and the places where heuristics apply."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence

from ..._basics import OutOfTime
from .heuristics import SCORES
from .state import Arc, State

Triangles = Sequence[tuple[Arc, Arc]]


class Algorithm:
    """A coarse-grained algorithm. Everywhere, `arc` or `ij` is c_ij, and `a` is a value of x_i."""

    def __init__(self, state: State, heuristics: Mapping[str, str], light: bool) -> None:
        self.state, self.valid, self.values = state, state.valid, state.values
        self.light = light
        self.checks, self.most_checks = 0, math.inf
        self._scores = {place: SCORES[name] for place, name in heuristics.items()}

    def is_consistent(self, arc: Arc, a: int, b: int) -> bool:
        """The paper's isConsistent: one constraint check."""
        self.checks += 1
        return arc.allowed[a][b]  # type: ignore[no-any-return]

    def has_support(self, ij: Arc, a: int) -> bool:
        """The paper's searchPCsup."""
        raise NotImplementedError

    def check_witness_loss(self, ij: Arc, a: int) -> int | None:
        """The paper's checkPCwit. Returns an x_k in which `a` has no PC-support left, if any."""
        return None

    def initialise(self) -> bool:
        """Examines every value once, and propagates. Returns False on a wipe-out."""
        changed = []
        for i, arcs in enumerate(self.state.arcs):
            for a in self.values[i][:]:
                self.check_limits()
                for arc in arcs.values():
                    if not self.has_support(arc, a):
                        self.state.delete(i, a, arc.j)
                        changed.append(i)
                        break
            if not self.values[i]:
                return False
        return self.propagate(changed)

    def propagate(self, changed: Iterable[int]) -> bool:
        """The paper's Algorithm 1, from line 4. Returns False on a wipe-out."""
        waiting = dict.fromkeys(changed)
        while waiting:
            j = self.take(waiting)
            for arc in self.arcs_into(j):
                for a in self.values[arc.i][:]:
                    self.check_limits()
                    if not self.has_support(arc, a):
                        self.state.delete(arc.i, a, j)
                        waiting[arc.i] = None
                    elif not self.light and (k := self.check_witness_loss(arc, a)) is not None:
                        self.state.delete(arc.i, a, k)
                        waiting[arc.i] = None
                if not self.values[arc.i]:
                    self.state.blame(arc)
                    return False
        return True

    def check_limits(self) -> None:
        self.state.deadline.check()
        if self.checks > self.most_checks:
            raise OutOfTime

    def has_heuristic(self, place: str) -> bool:
        return place in self._scores

    def take(self, waiting: dict[int, None]) -> int:
        """Takes a variable off the propagation list: the oldest, unless a heuristic says."""
        state, score = self.state, self._scores.get("list")
        if score is None:
            j = next(iter(waiting))
        else:
            j = min(waiting, key=lambda x: score(state, x, state.wdeg[x]))
        del waiting[j]
        return j

    def arcs_into(self, j: int) -> list[Arc]:
        """Case 1: the order in which the neighbours of x_j are revised."""
        arcs, score = [arc.back for arc in self.state.arcs[j].values()], self._scores.get("case1")
        if score is not None:
            arcs.sort(key=lambda arc: score(self.state, arc.i, arc.weight))
        return arcs

    def triangles(self, arc: Arc, case: str) -> Triangles:
        """Cases 2 to 4: the arcs (ik, jk) to the third variables, in the order to try them."""
        triangles, score = self.state.triangles(arc), self._scores.get(case)
        if score is None:
            return triangles
        return sorted(
            triangles, key=lambda t: score(self.state, t[0].j, (t[0].weight + t[1].weight) / 2)
        )

    def values_from(self, x: int, start: int) -> Sequence[int]:
        values = self.values[x]
        return values[bisect_left(values, start) :] if start > 0 else values

    def find_witness(self, ik: Arc, a: int, jk: Arc, b: int, start: int = 0) -> int | None:
        """The first value of x_k, from `start` on, that is consistent with both `a` and `b`."""
        for c in self.values_from(ik.j, start):
            if self.is_consistent(ik, a, c) and self.is_consistent(jk, b, c):
                return c
        return None
