"""`maxrpc solve` beside cosoco on models of any kind: whole processes, each on one core.

An instance is finished once it is satisfied, refuted or solved to optimality within the limit.
"""

from __future__ import annotations

import re
import sys
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from measuring import MAXRPC, geometric_mean, heading, instances, on_own_cores, parser, row, run


class Outcome(NamedTuple):
    verdict: str  # As in the tables of answers: sat, unsat, optimum=N; or else best=N or none.
    seconds: float
    megabytes: float

    @property
    def is_finished(self) -> bool:
        return self.verdict.startswith(("sat", "unsat", "optimum"))


def command(solver: str, path: Path) -> list[object]:
    if solver == "maxrpc":
        return [MAXRPC, "solve", path, "--solver", "maxrpc"]
    return [Path(sys.executable).with_name("cosoco"), path]


def attempt(task: tuple[str, Path, float]) -> Outcome:
    solver, path, limit = task
    done = run(command(solver, path), limit)
    costs = re.findall(r"^o (-?\d+)", done.output, re.M)
    if done.verdict == "optimum":
        verdict = f"optimum={costs[-1]}"
    elif done.verdict == "unsat" or (done.verdict == "sat" and not costs):
        verdict = done.verdict
    else:
        verdict = f"best={costs[-1]}" if costs else "none" if done.timed_out else "error"
    return Outcome(verdict, done.seconds, done.megabytes)


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--solvers", nargs="+", default=["maxrpc", "cosoco"])
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    arguments = options.parse_args()
    solvers, results = arguments.solvers, dict[Path, list[Outcome]]()
    heading("Outcome and seconds", "instance", *solvers)
    with instances(arguments.paths) as files:
        tasks = [(solver, path, arguments.limit) for path in files for solver in solvers]
        outcomes = on_own_cores(attempt, tasks, arguments.jobs)
        for path in files:
            results[path] = list(islice(outcomes, len(solvers)))
            row(path.stem, *(f"{o.verdict} {o.seconds:.2f}" for o in results[path]))
    for folder in dict.fromkeys(path.parent for path in results):
        own = [outcomes for path, outcomes in results.items() if path.parent == folder]
        by_all = [outcomes for outcomes in own if all(o.is_finished for o in outcomes)]
        heading(
            f"{folder.name}, {len(own)} instances",
            "solver",
            "finished",
            "errors",
            "most MB",
            f"seconds on the {len(by_all)} that all finish",
        )
        for place, solver in enumerate(solvers):
            column = [outcomes[place] for outcomes in own]
            finished, errors = (
                sum(o.is_finished for o in column),
                sum(o.verdict == "error" for o in column),
            )
            seconds = geometric_mean(outcomes[place].seconds for outcomes in by_all)
            row(solver, finished, errors, round(max(o.megabytes for o in column)), seconds)
    differing = [
        p.stem for p, own in results.items() if len({o.verdict for o in own if o.is_finished}) > 1
    ]
    print("\nThe solvers differ on:", ", ".join(differing) or "none")


if __name__ == "__main__":
    main()
