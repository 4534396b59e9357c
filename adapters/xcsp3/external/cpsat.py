"""CP-SAT by way of CPMpy, as a program that answers as XCSP3 solvers do.

It takes FILE [-a] [-seed=N] [-workers=N]. It needs a process of its own, since CPMpy reads
the file with PyCSP3.
"""

from __future__ import annotations

import sys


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

    solver = cpmpy.SolverLookup.get("ortools", model)
    parameters = {"-seed": "random_seed", "-workers": "num_workers"}
    settings = (flag.split("=") for flag in flags if flag != "-a")
    options = {parameters[name]: int(value) % 2**31 for name, value in settings}
    if "-a" in flags:
        solver.solveAll(display=show, **options)
    else:
        solver.solve(display=show, **options)
    status = solver.status().exitstatus.name
    if status == "OPTIMAL" and model.has_objective():
        show()
        print("o", int(solver.objective_value()))
        print("s OPTIMUM FOUND")
    elif status in ("OPTIMAL", "FEASIBLE"):
        print("s SATISFIABLE")
        print("d INCOMPLETE EXPLORATION" * (status == "FEASIBLE"))
    else:
        print("s", status)


if __name__ == "__main__":
    main(*sys.argv[1:])
