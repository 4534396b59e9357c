"""Runs the driver for one of PyCSP3's solvers, whichever that is."""

from __future__ import annotations

from contextlib import closing
from itertools import chain
from typing import Any

from maxrpc_plugin._backends import Driver, SolverError
from maxrpc_plugin._basics import UnsupportedError
from maxrpc_plugin._search import Kind, Response, Solution

from ..terminal import notice
from ..xcsp3.answers import caveat
from ..xcsp3.reader import Instance
from ..xcsp3.solving import advice
from ._host import is_exiting
from ._recording import give
from ._settings import Settings


def drive(
    driver: Driver,
    kind: Kind,
    most: float | None,
    solver: Any,
    instance: Instance,
    settings: Settings,
) -> list[Solution]:
    """Returns up to `most` solutions. Even after an error, `solver` has the best that is known."""
    response, solutions = driver.response, list[Solution]()
    try:
        with (
            response.until_interrupted(needs_a_solution=True),
            closing(driver.batches(kind)) as batches,
        ):
            for solution in chain.from_iterable(batches):
                solutions.append(solution)
                if len(solutions) == most:
                    break
    except (UnsupportedError, SolverError) as error:
        remedy = advice(driver, instance, settings.options.for_search(), "-solver=")
        error.args = (f"{error}{remedy}",)
        if type(error) is not SolverError or response.cost is None:
            _leave_the_best(response, solver, instance, settings)
            raise
        notice(error)  # After a crash the best solution so far is an answer, as after a limit.
    if response.solver != "maxrpc" and response.answer().status != "unknown" and response.unchecked:
        notice(caveat(response.solver, response.unchecked))
    if response.solution is None:
        return []
    is_kept = solutions[-1:] == [response.solution] or len(solutions) == most
    if not solutions or (response.model.objective and not is_kept):
        solutions.append(response.solution)
    elif not response.model.objective:
        response.solutions = len(solutions)  # A batch may have had more than were wanted.
    return solutions


def _leave_the_best(
    response: Response, solver: Any, instance: Instance, settings: Settings
) -> None:
    """A part of a count is no answer."""
    best = response.solution if response.wants_one or response.model.objective else None
    give(solver, instance, [best] if best else [], response.answer())
    if best and (is_exiting() or settings.from_flags):  # The program will not get to print it.
        print(solver.last_solution)
