"""Other solvers with and without `--filter optimal`: whole processes, each on one core.

Alone, a solver gets the file as it is, and is taken at its word. With the filter, our time and its
come out of the same limit.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from measuring import MAXRPC, heading, instances, kept_rows, on_own_cores, parser, row, run
from models import RIVALS, Outcome, outcome_of, run_solver

_SECONDS_TO_START_AND_STOP = 0.3


class Task(NamedTuple):
    solver: str
    way: str  # "alone" or "head start".
    path: Path
    limit: float

    @property
    def key(self) -> str:
        return f"{self.path.parent.name}/{self.path.stem} {self.solver} {self.way} {self.limit:g}"


class Result(NamedTuple):
    outcome: Outcome
    was_started: bool = True  # The other solver.
    has_improved: bool = False  # On our solution.


def measure(task: Task) -> Result:
    solver, way, path, limit = task
    if way != "head start":
        return Result(outcome_of(run_solver(solver, path, limit), path))
    flags = ["--filter", "optimal", "--time-limit", limit - _SECONDS_TO_START_AND_STOP]
    done = run([MAXRPC, "solve", path, "--solver", solver, *flags], limit)
    outcome = outcome_of(done, path)
    if "cut the search short" in done.output:
        outcome = outcome._replace(verdict="open")
    _, handover, rest = done.output.partition("c handing over")
    return Result(outcome, bool(handover), bool(re.search(r"^o ", rest, re.M)))


def results_of(tasks: Sequence[Task], jobs: int, store: Path) -> dict[Task, Result]:
    rows = kept_rows(
        store, {task.key: task for task in tasks}, lambda own: on_own_cores(measure, own, jobs)
    )
    return {
        task: Result(Outcome(*outcome), *rest)
        for task, (outcome, *rest) in zip(tasks, rows.values())
    }


def summarise(solver: str, pairs: Sequence[tuple[Result, Result]]) -> None:
    def cost(result: Result) -> float:
        return math.inf if result.outcome.cost is None else result.outcome.cost

    finished = [pair for pair in pairs if pair[1].outcome.is_finished]
    better = [filtered for alone, filtered in pairs if cost(filtered) < cost(alone)]
    row(
        RIVALS[solver],
        sum(alone.outcome.is_finished for alone, _ in pairs),
        len(finished),
        sum(filtered.was_started for _, filtered in finished),
        sum(a.outcome.is_finished and not b.outcome.is_finished for a, b in pairs),
        len(better),
        sum(filtered.has_improved for filtered in better),
        sum(cost(filtered) > cost(alone) for alone, filtered in pairs),
        sum(filtered.has_improved for _, filtered in pairs),
        ", ".join(str(sum(own.outcome.verdict == "error" for own in side)) for side in zip(*pairs)),
    )


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--solvers", nargs="+", choices=RIVALS, default=[*RIVALS])
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    options.add_argument(
        "--rows", type=Path, default=Path("results/head_start.jsonl"), help="to keep, and to reuse"
    )
    arguments = options.parse_args()
    solvers, ways = arguments.solvers, ("alone", "head start")
    limit = arguments.limit
    with instances(arguments.paths) as files:
        tasks = [Task(s, way, path, limit) for s in solvers for way in ways for path in files]
        results = results_of(tasks, arguments.jobs, arguments.rows)
    pairs = {
        (solver, path): tuple(results[Task(solver, way, path, limit)] for way in ways)
        for solver in solvers
        for path in files
    }
    heading("Verdict, cost and seconds", "instance", "solver", *ways)
    for (solver, path), pair in pairs.items():
        row(path.stem, RIVALS[solver], *(own.outcome for own in pair))
    finishing = "finished alone", "with the filter", "of those, by it", "no longer"
    costs = "better cost", "of those, its own", "worse cost", "it improved on ours"
    heading(f"{len(files)} instances", "solver", *finishing, *costs, "errors")
    for solver in solvers:
        summarise(solver, [pairs[solver, path] for path in files])
    differing = [
        f"{path.stem} ({RIVALS[solver]})"
        for (solver, path), pair in pairs.items()
        if len({own.outcome[:2] for own in pair if own.outcome.is_finished}) > 1
    ]
    print("\nThe answers differ on:", ", ".join(differing) or "none")


if __name__ == "__main__":
    main()
