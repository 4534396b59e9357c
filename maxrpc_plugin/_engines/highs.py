"""HiGHS, as the kernel's `LpSolver` of native/lp/solver.hpp."""

from __future__ import annotations

import atexit
import threading
import time
from collections.abc import Sequence

import highspy
import numpy as np

_OPTIMAL, _CUT_OFF, _INFEASIBLE, _UNFINISHED, _FAILED = range(5)
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: _OPTIMAL,
    highspy.HighsModelStatus.kObjectiveBound: _CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: _INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: _UNFINISHED,
    highspy.HighsModelStatus.kTimeLimit: _UNFINISHED,
}
# Presolve would lose the basis, and the duals of a run that is cut short.
_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex"}
_ONE_THREAD, _ANY_POOL = 1, 0  # For the option "threads".
_Result = tuple[int, int, Sequence[float], Sequence[float]]

# A daemon thread that is still inside HiGHS when Python exits aborts the process. So those are
# stopped first, and go on without it.
_solving_in_daemons: set[highspy.Highs] = set()
_exiting = threading.Event()


@atexit.register
def _stop_daemons() -> None:
    _exiting.set()
    while running := list(_solving_in_daemons):
        for highs in running:
            highs.setOptionValue("time_limit", 0.0)
        time.sleep(0.001)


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
        self,
        columns: bytes,
        lows: bytes,
        highs: bytes,
        cutoff: float,
        most_iterations: int,
        most_seconds: float,
    ) -> _Result:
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
        # Its clock adds up all runs.
        solver.setOptionValue("time_limit", solver.getRunTime() + max(0.0, most_seconds))
        if not threading.current_thread().daemon:
            return self._run()
        _solving_in_daemons.add(solver)
        try:
            return (_FAILED, 0, (), ()) if _exiting.is_set() else self._run()
        finally:
            _solving_in_daemons.discard(solver)

    def _run(self) -> _Result:
        solver = self._highs
        self._run_and_leave_no_pool()
        status = _STATUSES.get(solver.getModelStatus(), _FAILED)
        iterations = int(solver.getInfoValue("simplex_iteration_count")[1])
        if status == _INFEASIBLE:
            return status, iterations, (), solver.getDualRay()[2].tolist()
        solution = solver.getSolution()
        return status, iterations, solution.col_value, solution.row_dual

    def _run_and_leave_no_pool(self) -> None:
        """HiGHS keeps its pool of threads, and refuses a later model that asks for another size.

        So we use the pool of the program's own models if there is one, and else drop ours again.
        """
        solver = self._highs
        solver.setOptionValue("threads", _ONE_THREAD)
        if solver.run() != highspy.HighsStatus.kError:
            solver.resetGlobalScheduler(True)
        else:
            solver.setOptionValue("threads", _ANY_POOL)
            solver.run()
