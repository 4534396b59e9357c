"""maxRPC3 and maxRPC3rm: the paper's Functions 2 to 4. Algorithm 1 is in algorithm.py.

The paper's a_i, a_j and a_k are `a`, `b` and `c` here, and LastPC(x_i, a_i, x_j) is
`ij.last_pc[a]`. docs/algorithms.md lists the departures from the pseudo-code.
"""

from __future__ import annotations

from .algorithm import Algorithm
from .state import Arc


class MaxRPC3(Algorithm):
    """No PC-support lies before LastPC, and no AC-support before LastAC."""

    rm = False  # The paper's RM: the pointers are residues, which promise nothing.

    def has_support(self, ij: Arc, a: int) -> bool:
        """Function 2, searchPCsup."""
        return self.valid[ij.j][ij.last_pc[a]] or self.seek_pc_support(ij, a, "case2")

    def seek_pc_support(self, ij: Arc, a: int, case: str) -> bool:
        """Finds a new PC-support. Functions 2 and 4 both end with these lines."""
        valid, last_pc, last_ac = self.valid[ij.j], ij.last_pc, ij.last_ac
        if self.rm:
            start = 0
        elif valid[last_ac[a]]:
            start = max(last_pc[a] + 1, last_ac[a])
        else:
            start = max(last_pc[a] + 1, last_ac[a] + 1)
        for b in self.values_from(ij.j, start):
            if not self.is_consistent(ij, a, b):
                continue
            # The scan began just after LastAC, so b is the first AC-support.
            if not self.rm and not valid[last_ac[a]] and last_ac[a] >= last_pc[a]:
                self.state.advance(last_ac, a, b)
            if self.has_witnesses(ij, a, b, case):
                if self.rm:
                    last_pc[a] = last_ac[a] = b
                    ij.back.last_pc[b] = a
                else:
                    self.state.advance(last_pc, a, b)
                return True
        return False

    def has_witnesses(self, ij: Arc, a: int, b: int, case: str) -> bool:
        """Function 3, searchPCwit: whether the pair (a, b) is path consistent."""
        for ik, jk in self.triangles(ij, case):  # noqa: SIM110 - as in the paper, and faster
            if not self.has_witness(ik, a, jk, b):
                return False
        return True

    def has_witness(self, ik: Arc, a: int, jk: Arc, b: int) -> bool:
        """The body of Function 3's loop, which the first half of Function 4 repeats."""
        valid = self.valid[ik.j]
        if valid[ik.last_ac[a]] and self.is_consistent(jk, b, ik.last_ac[a]):
            return True
        if valid[jk.last_ac[b]] and self.is_consistent(ik, a, jk.last_ac[b]):
            return True
        if self.rm:
            start = 0
        elif self.seek_ac_support(ik, a) and self.seek_ac_support(jk, b):
            start = max(ik.last_ac[a], jk.last_ac[b])
        else:
            return False
        c = self.find_witness(ik, a, jk, b, start)
        if c is not None and self.rm:
            ik.last_ac[a] = jk.last_ac[b] = c
        return c is not None

    def seek_ac_support(self, ik: Arc, a: int) -> bool:
        """seekACsupport: moves LastAC to the smallest AC-support."""
        if self.valid[ik.j][ik.last_ac[a]]:
            return True
        for c in self.values_from(ik.j, ik.last_ac[a] + 1):
            if self.is_consistent(ik, a, c):
                self.state.advance(ik.last_ac, a, c)
                return True
        return False

    def check_witness_loss(self, ij: Arc, a: int) -> int | None:
        """Function 4, checkPCwit: D(x_j) has shrunk, and may have held a last witness."""
        for ik, jk in self.triangles(ij, "case3"):
            c = ik.last_pc[a]
            if self.valid[ik.j][c] and self.has_witness(ij, a, jk.back, c):
                continue
            if not self.seek_pc_support(ik, a, "case4"):
                return ik.j
        return None


class MaxRPC3rm(MaxRPC3):
    """Nothing has to be restored on backtracking."""

    rm = True
