"""CP-SAT by way of CPMpy, as a program that answers as XCSP3 solvers do.

It takes FILE [-a] [-seed=N] [-workers=N] [-warm=FILE]. It needs a process of its own, since
CPMpy reads the file with PyCSP3.
"""

from __future__ import annotations

import sys
from pathlib import Path


def main(path: str, *flags: str) -> None:
    sys.argv[1:] = ["-nocompile"]
    import cpmpy
    from cpmpy.tools.xcsp3.parser import load_xcsp3
    from cpmpy.transformations.get_variables import get_variables_model

    model = load_xcsp3(path)
    variables, seen = get_variables_model(model), set[tuple[int, ...]]()
    names = " ".join(variable.name for variable in variables)

    def show() -> None:
        # CPMpy's own variables may take several values under one solution.
        if (values := tuple(int(variable.value()) for variable in variables)) not in seen:
            seen.add(values)
            body = f"<list> {names} </list> <values> {' '.join(map(str, values))} </values>"
            print(f"v <instantiation> {body} </instantiation>", flush=True)
            if model.has_objective():
                print("o", int(model.objective_.value()), flush=True)

    solver = cpmpy.SolverLookup.get("ortools", model)
    parameters = {"-seed": "random_seed", "-workers": "num_workers"}
    settings = dict(flag.split("=", 1) for flag in flags if flag != "-a")
    if start := settings.pop("-warm", None):
        values = dict(word.split("=") for word in Path(start).read_text("utf-8").split())
        hinted = [variable for variable in variables if variable.name in values]
        solver.solution_hint(hinted, [int(values[variable.name]) for variable in hinted])
    options = {parameters[name]: int(value) % 2**31 for name, value in settings.items()}
    if "-a" in flags:
        solver.solveAll(display=show, **options)
    else:
        solver.solve(display=show, **options)
    status = solver.status().exitstatus.name
    if status == "OPTIMAL" and model.has_objective():
        show()
        print("s OPTIMUM FOUND")
    elif status in ("OPTIMAL", "FEASIBLE"):
        print("s SATISFIABLE")
        print("d INCOMPLETE EXPLORATION" * (status == "FEASIBLE"))
    else:
        print("s", status)


if __name__ == "__main__":
    main(*sys.argv[1:])
