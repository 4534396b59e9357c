"""Runs the driver for one of PyCSP3's solvers, whichever that is."""

from __future__ import annotations

from contextlib import closing
from itertools import chain
from typing import Any

from maxrpc_plugin._backends import Driver, Mistaken, SolverError
from maxrpc_plugin._basics import UnsupportedError
from maxrpc_plugin._search import Kind, Solution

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
        error.args = (
            f"{error}{advice(driver, instance, settings.options.for_search(), '-solver=')}",
        )
        is_enough = response.cost is not None and isinstance(error, SolverError)
        if isinstance(error, Mistaken) or not is_enough:
            is_known = response.solution is not None and (
                response.wants_one or response.cost is not None
            )
            give(solver, instance, [response.solution] if is_known else [], response.answer())  # type: ignore[list-item]
            if is_known and (is_exiting() or settings.from_flags):
                print(solver.last_solution)
            raise
        notice(error)
    if response.solver != "maxrpc" and response.answer().status != "unknown" and response.unchecked:
        notice(caveat(response.solver, response.unchecked))
    if response.solution is None:
        return []
    if (
        response.model.objective
        and solutions[-1:] != [response.solution]
        and len(solutions) != most
    ):
        solutions.append(response.solution)
    if solutions and not response.model.objective:
        response.solutions = len(solutions)
    return solutions or [response.solution]
