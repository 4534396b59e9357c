"""MAXRPC_SOLVER=maxrpc: our search in the place of the host's backtracking solvers."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import wraps
from typing import Any

import constraint as host

from ..environment import asks_for_our_solver, inherited_workers


def install_if_asked() -> None:
    if asks_for_our_solver():
        workers = inherited_workers()
        for name in ("getSolution", "getSolutions", "getSolutionIter"):
            setattr(host.Problem, name, _with_our_solver(getattr(host.Problem, name), workers))


def _with_our_solver(original: Callable[[Any], Any], workers: int | None) -> Callable[[Any], Any]:
    @wraps(original)
    def solve(problem: Any) -> Any:
        # This adapter may be half imported when it is installed.
        from ._kinds import STOCK_BACKTRACKING, is_foreign
        from ._solver import MaxRPCSolver
        from ._wrapper import with_maxrpc

        if type(stock := problem._solver) in STOCK_BACKTRACKING:
            needs_it = any(is_foreign(constraint) for constraint, _ in problem._constraints)
            problem = copy.copy(problem)
            problem._solver = with_maxrpc(stock) if needs_it else MaxRPCSolver(workers=workers)
        return original(problem)

    return solve
