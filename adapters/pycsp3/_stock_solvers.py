"""PyCSP3's own launch of ACE or Choco, with the user's options, as a back end."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from pycsp3.classes.entities import VarEntities

from maxrpc_plugin._backends import Batches, Driver, Mistaken, Question, SolverError
from maxrpc_plugin._basics import Deadline, UnsupportedError
from maxrpc_plugin._presolve import ADDED
from maxrpc_plugin._queries import Listener
from maxrpc_plugin._search import Goal, Kind, Rejected

from ..signals import interruptions
from ..terminal import notice
from ..xcsp3 import external
from ..xcsp3.answers import free_variables
from ._driving import drive
from ._filtering import Filtered, has_a_time_limit
from ._host import our_turn, scratch_folder
from ._recording import STATUSES, forget, give
from ._settings import Settings

NAMES = {"ACE": "ace", "Choco-solver": "choco"}
# In any of the ways in which PyCSP3 takes options.
_SEVERAL_SOLUTIONS = re.compile(r"limit=no|nolimit|sols\b|(?<![\w-])-(?:s=|a\b)")
_OWN_BOUNDS = re.compile(r"\b[lu]b\b")
# It has PyCSP3 start the solver on a file, or else on its own, with more of its simplified options.
Launch = Callable[[str | None, dict[str, str]], Any]


class StockSolver:
    """`asked` has all the options that the user has given."""

    def __init__(self, solver: Any, asked: str, filtered: Filtered, launch: Launch) -> None:
        self.name = NAMES[solver.name]
        self.title = external.TITLES[self.name]
        self._solver, self._asked, self._launch = solver, asked, launch
        self._filtered, self._instance = filtered, filtered.instance
        self._status: Any = STATUSES["unknown"]  # As PyCSP3 has read it.
        self._is_recorded = False  # Whether PyCSP3 has the best solution.
        self._unprinted_count = 0  # Its own count, if it has not printed all those solutions.

    def answer(self, settings: Settings) -> Any:
        solver, instance, filtered = self._solver, self._instance, self._filtered
        with our_turn(settings), interruptions.heard():
            forget(solver)
            solver.last_command_wck = "0.00"
            seconds = None if has_a_time_limit(self._asked) else filtered.seconds_left
            driver = Driver(
                instance.model,
                [self],
                settings.options.for_search(),
                Deadline(seconds and max(seconds, 1), interrupts=True),
                Listener(notice=notice),
                filtered.found,
                free_variables(instance),
                filtered.presolved,
            )
            if _OWN_BOUNDS.search(self._asked) and not filtered.found.refuted:
                return self._answer_within_its_bounds(driver)
            kind: Kind = "each" if _SEVERAL_SOLUTIONS.search(self._asked) else "first"
            solutions = drive(driver, kind, None, solver, instance, settings)
            answer = driver.response.answer()
            if answer.status == "unsat":
                filtered.report_conflict(settings)
            agrees = self._is_recorded and self._status == STATUSES[answer.status]
            if agrees or self._status is None:
                return self._status
            count = self._unprinted_count or answer.solutions
            return give(solver, instance, solutions, answer._replace(solutions=count))

    def _answer_within_its_bounds(self, driver: Driver) -> Any:
        """With the user's own bound on the cost, its verdict is on another model than ours."""
        question = Question(Goal(), driver.response, Deadline(None), self._filtered.found)
        try:
            list(self.solve(question))
        except Rejected as fault:
            forget(self._solver)
            raise Mistaken(self.title, f"its solution {fault.what}") from None
        return self._status

    def solve(self, question: Question) -> Batches:
        handed = external.handed_file(self.name, self._instance, question)
        if not handed.has_our_costs and _OWN_BOUNDS.search(self._asked):
            raise UnsupportedError(
                f"{self.title} needs the objective restated, so it takes no lb or ub"
            )
        return self._run(question, handed)

    def _run(self, question: Question, handed: external.Handed) -> Batches:
        response, ours = question.response, question.response.solution
        self._start(question, handed)
        if self._status is None:
            return
        # It may have been asked for any number of solutions, so we cannot tell if it has all.
        for_any = question._replace(goal=Goal())
        transcript = external.Transcript(self.name, self._instance, for_any, handed.has_our_costs)
        with open(self._solver.last_log, encoding="utf-8", errors="replace") as log:
            for solution in filter(None, map(transcript.hear, log)):
                yield [solution]
        if response.solution is None or response.model.objective:
            transcript.conclude(has_ended=True)
        if transcript.has_died and not response.is_complete:
            raise SolverError(f"{self.title} crashed: {transcript.complaint(None)}")
        if ours is not None and response.solution is ours:
            notice(f"{self.title} has found nothing better than our solution")
            return
        count = self._solver.n_solutions or 0
        self._unprinted_count = count if count > transcript.printed else 0
        has_repeats = (
            not response.model.objective and response.solutions < count <= transcript.printed
        )
        self._is_recorded = handed.has_our_costs and handed.has_our_variables and not has_repeats

    def _start(self, question: Question, handed: external.Handed) -> None:
        solver, response, seconds = self._solver, question.response, question.deadline.left()
        limit = {} if seconds == math.inf else {"limit_time": str(max(1, math.floor(seconds)))}
        options = solver.options
        with scratch_folder() as folder, without_our_variables():
            path, start = Path(folder, "instance.xml"), Path(folder, "start.txt")
            differs = handed.differs or bool(self._filtered.added)
            if differs:
                path.write_text(handed.text, "utf-8")
            if response.solution and response.cost is not None and "warm" not in self._asked:
                start.write_text(external.warm_start(self._instance, response.solution), "utf-8")
                flags = external.warm_start_flags(self.name, str(start))
                solver.options = " ".join([options, *flags])
            try:
                self._status = self._launch(str(path) if differs else None, limit)
            except OSError as error:
                raise SolverError(f"{self.title} could not be run: {error}") from None
            finally:
                solver.options = options


@contextmanager
def without_our_variables() -> Iterator[None]:
    """PyCSP3 looks up each name in a solution, and passes over an array's holes."""
    original, ids = VarEntities.get_item_with_name, {item.id for item in VarEntities.items}

    def item(name: str) -> Any:
        is_ours = name.startswith(ADDED) and name.partition("[")[0] not in ids
        return SimpleNamespace(variables=[None]) if is_ours else original(name)

    VarEntities.get_item_with_name = staticmethod(item)
    try:
        yield
    finally:
        VarEntities.get_item_with_name = staticmethod(original)
