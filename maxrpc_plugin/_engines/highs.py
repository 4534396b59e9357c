"""HiGHS, as the kernel's `LpSolver` of native/lp/solver.hpp."""

from __future__ import annotations

from collections.abc import Sequence

import highspy
import numpy as np

_OPTIMAL, _CUT_OFF, _INFEASIBLE, _UNFINISHED, _FAILED = range(5)
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: _OPTIMAL,
    highspy.HighsModelStatus.kObjectiveBound: _CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: _INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: _UNFINISHED,
}
# Presolve would lose the basis, and the duals of a run that is cut short.
_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex"}


class HighsSolver:
    def __init__(self, packed_costs: bytes) -> None:
        self._highs = highs = highspy.Highs()
        for name, setting in _OPTIONS.items():
            highs.setOptionValue(name, setting)
        costs = np.frombuffer(packed_costs)
        zeros = np.zeros(len(costs))
        highs.addVars(len(costs), zeros, zeros)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._limits: tuple[float, int] | None = None

    def add_rows(
        self, lows: bytes, highs: bytes, starts: bytes, columns: bytes, factors: bytes
    ) -> None:
        sides = np.frombuffer(lows), np.frombuffer(highs)
        matrix = np.frombuffer(starts, np.int32), np.frombuffer(columns, np.int32)
        self._highs.addRows(len(sides[0]), *sides, len(matrix[1]), *matrix, np.frombuffer(factors))

    def remove_rows(self, places: bytes) -> None:
        rows = np.frombuffer(places, np.int32)
        self._highs.deleteRows(len(rows), rows)

    def solve(
        self, columns: bytes, lows: bytes, highs: bytes, cutoff: float, most_iterations: int
    ) -> tuple[int, int, Sequence[float], Sequence[float]]:
        """The status, the iterations, the solution, and the duals or the dual ray."""
        solver = self._highs
        if columns:
            changed = np.frombuffer(columns, np.int32)
            solver.changeColsBounds(
                len(changed), changed, np.frombuffer(lows), np.frombuffer(highs)
            )
        if self._limits != (cutoff, most_iterations):
            self._limits = cutoff, most_iterations
            solver.setOptionValue("objective_bound", cutoff)
            solver.setOptionValue("simplex_iteration_limit", most_iterations)
        solver.run()
        status = _STATUSES.get(solver.getModelStatus(), _FAILED)
        iterations = int(solver.getInfoValue("simplex_iteration_count")[1])
        if status == _INFEASIBLE:
            return status, iterations, (), solver.getDualRay()[2].tolist()
        solution = solver.getSolution()
        return status, iterations, solution.col_value, solution.row_dual
