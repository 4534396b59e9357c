"""PyCSP3's own runs of ACE and Choco, once the filter has gone first."""

from __future__ import annotations

import math
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..terminal import notice
from ..xcsp3 import external
from ..xcsp3.head_start import our_answer, tell_of_settling
from ._filtering import Filtered, has_a_time_limit
from ._host import our_turn
from ._recording import STATUSES, forget, record
from ._settings import Settings

NAMES = {"ACE": "ace", "Choco-solver": "choco"}
# In any of the ways in which PyCSP3 takes options.
_SEVERAL_SOLUTIONS = re.compile(r"limit=no|nolimit|sols\b|(?<![\w-])-(?:s=|a\b)")
_OWN_BOUNDS = re.compile(r"\b[lu]b\b")


class StockRun:
    """`asked` has all the options that the user has given."""

    def __init__(self, solver: Any, asked: str, filtered: Filtered, settings: Settings) -> None:
        self._solver, self._name, self._asked = solver, NAMES[solver.name], asked
        self._filtered, self._instance, self._settings = filtered, filtered.instance, settings

    def solve(self, run: Callable[[dict[str, str]], Any]) -> Any:
        """`run` has PyCSP3 start the solver, with some more of its simplified options."""
        solver, found = self._solver, self._filtered.found
        with our_turn(self._settings):
            forget(solver)
            ours = our_answer(self._instance, found, not _SEVERAL_SOLUTIONS.search(self._asked))
            if _OWN_BOUNDS.search(self._asked) and not found.refuted:  # That is another question.
                ours = external.Answer(was_interrupted=ours.was_interrupted)
            if ours.complete:
                tell_of_settling(ours)
            if ours.complete or ours.was_interrupted:
                solver.last_command_wck = "0.00"
                return self._give(ours)
        with self._warm_start(ours):
            status = run(self._limit())
        if status is None:
            return None
        with our_turn(self._settings):
            return self._checked(status, ours)

    def _limit(self) -> dict[str, str]:
        seconds = self._filtered.seconds_left
        if seconds is None or has_a_time_limit(self._asked):
            return {}
        return {"limit_time": str(max(1, math.floor(seconds)))}

    @contextmanager
    def _warm_start(self, ours: external.Answer) -> Iterator[None]:
        solver, options = self._solver, self._solver.options
        if ours.objective is None or "warm" in self._asked:
            yield
            return
        # PyCSP3 splits its command at spaces, which a user's folder on Windows often has.
        parent = os.curdir if " " in tempfile.gettempdir() else None
        with tempfile.TemporaryDirectory(prefix="maxrpc-", dir=parent) as folder:
            path = Path(os.path.basename(folder) if parent else folder, "start.txt")
            path.write_text(external.warm_start(self._instance, ours.solutions[0]), "utf-8")
            solver.options = " ".join([options, *external.warm_start_flags(self._name, str(path))])
            try:
                yield
            finally:
                solver.options = options

    def _checked(self, status: Any, ours: external.Answer) -> Any:
        solver, objective = self._solver, self._instance.model.objective
        claim: Any = next(name for name, own in STATUSES.items() if own == status)
        output = Path(solver.last_log).read_text("utf-8", "replace")
        try:
            theirs = external.checked_output(self._name, self._instance, output, claim)
            answer = external.better_of(ours, theirs, objective, external.NAMES[self._name])
        except external.SolverError:
            forget(solver)
            solver.status = STATUSES["unknown"]
            raise
        if answer.solutions == theirs.solutions and answer.status == theirs.status:
            return status
        if answer.solutions != theirs.solutions:
            notice(f"{external.NAMES[self._name]} has found nothing better than our solution")
        return self._give(answer)

    def _give(self, answer: external.Answer) -> Any:
        solver, is_optimal = self._solver, answer.status == "optimal"
        if answer.solutions:
            record(solver, self._instance, answer.solutions, answer.objective, is_optimal)
            solver.n_solutions = solver.n_solutions or 1
        solver.status = STATUSES[answer.status]
        return solver.status
