"""One call of CP-SAT, on a thread of its own, so that ours can hear signals and check solutions."""

from __future__ import annotations

import atexit
import queue
from collections.abc import Iterator
from contextlib import suppress
from threading import Thread
from typing import Any

from ortools.sat.python import cp_model

from ..._basics import Deadline
from ..backend import SolverError

Row = list[int]  # The value of each of CP-SAT's variables.
_MOST_ROWS_WAITING = 256
_SECONDS_BETWEEN_LOOKS, _SECONDS_TO_STOP = 0.02, 0.7


class Call(cp_model.CpSolverSolutionCallback):
    """As a context manager, it stops CP-SAT at the end."""

    def __init__(self, model: cp_model.CpModel, **parameters: Any) -> None:
        super().__init__()
        self._solver = cp_model.CpSolver()
        for name, value in {"catch_sigint_signal": False, **parameters}.items():
            setattr(self._solver.parameters, name, value)
        self._model, self._is_stopped = model, False
        self._rows = queue.Queue[Row | None](_MOST_ROWS_WAITING)
        self._thread = Thread(target=self._solve, daemon=True)
        self._status: Any = None
        self._failure: Exception | None = None
        self.latest: Row | None = None
        self.is_exhausted = False  # Only once all its rows have been taken.

    def __enter__(self) -> Call:
        atexit.register(self._stop)  # A daemon that is still in CP-SAT would abort the process.
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        atexit.unregister(self._stop)

    def on_solution_callback(self) -> None:
        self.latest = list(self.response_proto.solution)
        self._put(self.latest)

    def rows(self, deadline: Deadline) -> Iterator[Row]:
        while deadline.left():
            with suppress(queue.Empty):
                if (row := self._rows.get(timeout=_SECONDS_BETWEEN_LOOKS)) is None:
                    self._conclude()
                    return
                yield row

    @property
    def bound(self) -> int | None:
        """On the objective, once it has stopped."""
        if self._status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return int(self._solver.response_proto.inner_objective_lower_bound)

    def _conclude(self) -> None:
        if self._failure or self._status == cp_model.MODEL_INVALID:
            raise SolverError(f"CP-SAT crashed: {self._failure or self._solver.solution_info()}")
        self.is_exhausted = self._status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def _solve(self) -> None:
        try:
            self._status = self._solver.solve(self._model, self)
        except Exception as error:
            self._failure = error
        self._put(None)

    def _put(self, row: Row | None) -> None:
        while not self._is_stopped:
            with suppress(queue.Full):
                self._rows.put(row, timeout=_SECONDS_BETWEEN_LOOKS)
                return

    def _stop(self) -> None:
        """It is asked again and again, since it may not have begun."""
        self._is_stopped, patience = True, Deadline(_SECONDS_TO_STOP)
        while self._thread.is_alive() and patience.left():
            self._solver.stop_search()
            self._thread.join(_SECONDS_BETWEEN_LOOKS)
