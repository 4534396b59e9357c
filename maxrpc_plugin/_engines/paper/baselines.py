"""The coarse-grained algorithms that the paper compares with."""

from __future__ import annotations

from collections.abc import Mapping

from .algorithm import Algorithm
from .state import Arc, State


class AC3rm(Algorithm):
    """Arc consistency with residues (Lecoutre and Hemery)."""

    def has_support(self, ij: Arc, a: int) -> bool:
        if self.valid[ij.j][ij.last_ac[a]]:
            return True
        for b in self.values[ij.j]:
            if self.is_consistent(ij, a, b):
                ij.last_ac[a], ij.back.last_ac[b] = b, a
                return True
        return False


class MaxRPC2(Algorithm):
    """Grandoni and Italiano: LastPC only advances, and each witness is sought from scratch."""

    def has_support(self, ij: Arc, a: int) -> bool:
        return self.valid[ij.j][ij.last_pc[a]] or self.seek_pc_support(ij, a, "case2")

    def seek_pc_support(self, ij: Arc, a: int, case: str) -> bool:
        for b in self.values_from(ij.j, ij.last_pc[a] + 1):
            if self.is_consistent(ij, a, b) and self.find_witnesses(ij, a, b, case) is not None:
                self.state.advance(ij.last_pc, a, b)
                return True
        return False

    def find_witnesses(self, ij: Arc, a: int, b: int, case: str) -> dict[int, int] | None:
        """A witness in each third variable, or None if the pair is not path consistent."""
        witnesses = {}
        for ik, jk in self.triangles(ij, case):
            if (c := self.find_witness(ik, a, jk, b)) is None:
                return None
            witnesses[ik.j] = c
        return witnesses

    def keeps_witness(self, ik: Arc, a: int, ij: Arc, kj: Arc) -> bool:
        """Whether `a` and its PC-support in x_k still have a witness in x_j."""
        return self.find_witness(ij, a, kj, ik.last_pc[a]) is not None

    def check_witness_loss(self, ij: Arc, a: int) -> int | None:
        for ik, jk in self.triangles(ij, "case3"):
            if self.valid[ik.j][ik.last_pc[a]] and self.keeps_witness(ik, a, ij, jk.back):
                continue
            if not self.seek_pc_support(ik, a, "case4"):
                return ik.j
        return None


class MaxRPCrm(MaxRPC2):
    """Vion and Debruyne: residues for supports and, in the full form, for their witnesses too."""

    def __init__(self, state: State, heuristics: Mapping[str, str], light: bool) -> None:
        super().__init__(state, heuristics, light)
        self._witnesses: dict[tuple[Arc, int], dict[int, int]] = {}

    def seek_pc_support(self, ij: Arc, a: int, case: str) -> bool:
        for b in self.values[ij.j]:
            if not self.is_consistent(ij, a, b):
                continue
            if (witnesses := self.find_witnesses(ij, a, b, case)) is not None:
                ij.last_pc[a], ij.back.last_pc[b] = b, a
                if not self.light:
                    self._witnesses[ij, a] = self._witnesses[ij.back, b] = witnesses
                return True
        return False

    def keeps_witness(self, ik: Arc, a: int, ij: Arc, kj: Arc) -> bool:
        witnesses = self._witnesses[ik, a]
        if self.valid[ij.j][witnesses[ij.j]]:
            return True
        if (b := self.find_witness(ij, a, kj, ik.last_pc[a])) is None:
            return False
        witnesses[ij.j] = b
        return True
