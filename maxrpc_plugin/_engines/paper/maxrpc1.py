"""maxRPC1 (Debruyne and Bessiere): fine-grained, like AC6, in O(end) space."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from .algorithm import Algorithm
from .state import Arc, State


class MaxRPC1(Algorithm):
    """Each value lists what it supports and what it witnesses, so a deletion wakes only those."""

    def __init__(self, state: State, heuristics: Mapping[str, str], light: bool) -> None:
        super().__init__(state, heuristics, light)
        # For (ij, b): the values of x_i whose PC-support in x_j is b.
        self._supported: dict[tuple[Arc, int], list[int]] = defaultdict(list)
        # For (ik, c): each (ij, a, b) such that c witnesses a and its support b.
        self._witnessed: dict[tuple[Arc, int], list[tuple[Arc, int, int]]] = defaultdict(list)
        self._handled = [0]  # How many of the deletions have been propagated.

    def has_support(self, ij: Arc, a: int, case: str = "case2") -> bool:
        """Finds the next PC-support, and signs up with it and with its witnesses."""
        for b in self.values_from(ij.j, ij.last_pc[a] + 1):
            if not self.is_consistent(ij, a, b):
                continue
            witnesses = []
            for ik, jk in self.triangles(ij, case):
                if (c := self.find_witness(ik, a, jk, b)) is None:
                    break
                witnesses.append((ik, c))
            else:
                self.state.advance(ij.last_pc, a, b)
                self.state.append(self._supported[ij, b], a)
                pair = ij, a, b
                for witness in witnesses:
                    self.state.append(self._witnessed[witness], pair)
                return True
        return False

    def propagate(self, changed: Iterable[int]) -> bool:
        state = self.state
        waiting: dict[int, None] = {}
        deleted: dict[int, list[int]] = defaultdict(list)
        while True:
            for x, a, _ in state.deletions[self._handled[0] :]:
                waiting[x] = None
                deleted[x].append(a)
            state.advance(self._handled, 0, len(state.deletions))
            if not waiting:
                return True
            j = self.take(waiting)
            gone = deleted.pop(j)
            for ij in self.arcs_into(j):
                state.deadline.check()
                for b in gone:
                    for arc, a in self._unsupported(ij, b):
                        state.delete(arc.i, a, arc.j)
                if not self.values[ij.i]:
                    state.blame(ij)
                    return False

    def _unsupported(self, ij: Arc, b: int) -> Iterator[tuple[Arc, int]]:
        """The values of x_i that lose their last PC-support, on some arc, now that b is gone."""
        valid = self.valid[ij.i]
        for a in self._supported.get((ij, b), ()):
            if valid[a] and ij.last_pc[a] == b and not self.has_support(ij, a):
                yield ij, a
        pairs = self._witnessed.get((ij, b), [])
        if len(pairs) > 1 and self.has_heuristic("case3"):
            rank = {ik: place for place, (ik, _) in enumerate(self.triangles(ij, "case3"))}
            pairs = sorted(pairs, key=lambda pair: rank[pair[0]])
        for pair in pairs:
            ik, a, c = pair
            if not valid[a] or ik.last_pc[a] != c or not self.valid[ik.j][c]:
                continue
            witness = self.find_witness(ij, a, self.state.arcs[ik.j][ij.j], c, b + 1)
            if witness is not None:
                self.state.append(self._witnessed[ij, witness], pair)
            elif not self.has_support(ik, a, "case4"):
                yield ik, a
