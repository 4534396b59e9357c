"""The peer of questions.py. It takes a task, a file and a limit, and the wishes on standard input.

It prints the seconds inside CP-SAT, and the answer or, after the limit, null.
"""

from __future__ import annotations

import json
import os
import sys
import time
from typing import Any

TASK, PATH, LIMIT = sys.argv[1], sys.argv[2], float(sys.argv[3])
del sys.argv[1:]  # PyCSP3's parser reads them.
spent = 0.0


def finish(answer: Any) -> None:
    print("\n" + json.dumps([min(spent, LIMIT), answer]), flush=True)
    os._exit(0)


def meter() -> None:
    from ortools.sat.python import cp_model

    solve = cp_model.CpSolver.solve

    def timed(solver: Any, *given: Any, **named: Any) -> Any:
        global spent
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, LIMIT - spent
        started = time.perf_counter()
        status = solve(solver, *given, **named)
        spent += time.perf_counter() - started
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE) or spent >= LIMIT:
            finish(None)
        return status

    cp_model.CpSolver.solve = timed


def main() -> None:
    import cpmpy
    from cpmpy.tools.explain import mcs_opt, mus
    from cpmpy.tools.xcsp3.parser import load_xcsp3
    from cpmpy.transformations.get_variables import get_variables_model
    from cpmpy.transformations.normalize import toplevel_list

    meter()
    model, wishes = load_xcsp3(PATH), json.load(sys.stdin)
    variables = {own.name: own for own in get_variables_model(model)}
    constraints, met = toplevel_list(model.constraints), [variables[x] == v for x, v, _ in wishes]
    if TASK == "solution":
        finish(cpmpy.Model(constraints).solve() or None)
    if TASK == "conflict":
        finish(len(mus([*constraints, *met])))
    if TASK == "repair":
        finish(len(mcs_opt(met, constraints)))
    solver = cpmpy.SolverLookup.get("ortools", model)
    best = solver.objective_value() if solver.solve() else None
    if TASK == "optimum" or best is None:
        finish(best)
    known = [own for own in variables.values() if own.value() is not None]
    solver.solution_hint(known, [own.value() for own in known])
    solver += model.objective_ == best
    solver.minimize(sum(weight * (variables[x] != v) for x, v, weight in wishes))
    solver.solve()
    finish([int(best), int(solver.objective_value())])


if __name__ == "__main__":
    main()
