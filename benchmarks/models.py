"""`maxrpc solve` beside other solvers on models of any kind: whole processes, each on one core.

An instance is finished once it is satisfied, refuted or solved to optimality within the limit.
CP-SAT is charged for its solve calls alone. A solver is taken at its word,
and the instances on which any two differ are named.
With --baseline, an earlier `maxrpc` is a rival too, which shows whether a change has cost time.
"""

from __future__ import annotations

import math
import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import (
    MAXRPC,
    Run,
    cactus,
    geometric_mean,
    heading,
    instances,
    kept_rows,
    on_own_cores,
    parser,
    row,
    run,
)

from maxrpc_plugin.adapters.xcsp3 import external

RIVALS = {**external.TITLES, "cpsat": "CP-SAT"}
NAMES = {"maxrpc": "maxrpc solve", "baseline": "baseline", **RIVALS}
_SECONDS_TO_TRANSLATE = 120


class Outcome(NamedTuple):
    verdict: str  # sat, unsat or optimum if it is finished; otherwise open or error.
    cost: int | None  # Of its best solution, negated if the objective is to be maximised.
    seconds: float
    megabytes: float
    translating: float | None = None  # Our seconds, before CP-SAT's begin.

    @property
    def is_finished(self) -> bool:
        return self.verdict in ("sat", "unsat", "optimum")

    def __str__(self) -> str:
        return f"{self.verdict} {'' if self.cost is None else self.cost} {self.seconds:.2f}"


Race = dict[str, Outcome]


def run_solver(
    solver: str,
    path: Path,
    limit: float,
    workers: int = 1,
    *flags: str,
    baseline: str | None = None,
) -> Run:
    if solver == "cpsat":
        program = Path(__file__).with_name("bare_cpsat.py").resolve()
        return run([sys.executable, program, path, workers], limit, _SECONDS_TO_TRANSLATE)
    if solver in RIVALS:
        return run([*external.command(solver), path], limit)
    ours = [baseline if solver == "baseline" else MAXRPC, "solve", path, "--solver", "maxrpc"]
    return run([*ours, *(["--workers", workers] if workers > 1 else ()), *flags], limit)


def attempt(task: tuple[str, Path], limit: float, baseline: str | None) -> Outcome:
    solver, path = task
    return outcome_of(run_solver(solver, path, limit, baseline=baseline), path)


def races_of(solvers: list[str], files: list[Path], arguments: Namespace) -> dict[Path, Race]:
    def key(solver: str, path: Path) -> str:
        return f"{path.parent.name}/{path.stem} {solver} {arguments.limit:g}"

    work = partial(attempt, limit=arguments.limit, baseline=arguments.baseline)
    tasks = {key(solver, path): (solver, path) for path in files for solver in solvers}
    rows = kept_rows(arguments.rows, tasks, lambda own: on_own_cores(work, own, arguments.jobs))
    return {path: {own: Outcome(*rows[key(own, path)]) for own in solvers} for path in files}


def sign_of(path: Path) -> int:
    """It is 1 if the objective is to be minimised, -1 if maximised, and 0 if there is none."""
    with path.open(encoding="utf-8") as lines:
        senses = (found[1] for line in lines if (found := re.search("<(min|max)imize", line)))
        return {"min": 1, "max": -1, None: 0}[next(senses, None)]


def outcome_of(done: Run, path: Path) -> Outcome:
    sign = sign_of(path)
    verdict = "open" if done.timed_out else done.verdict
    if verdict == "sat" and sign:
        verdict = "error"  # It has given up.
    cost = done.costs[-1][1] * sign if done.costs else None
    translating = re.search(r"^c start after ([\d.]+)", done.output, re.M)
    return Outcome(
        verdict, cost, done.seconds, done.megabytes, translating and float(translating[1])
    )


def compare_bounds(races: Sequence[Race], rival: str) -> str:
    """Where neither finishes and either has a solution: ours is better, the same, worse."""
    pairs = [(race["maxrpc"], race[rival]) for race in races]
    costs = [
        [float("inf") if own.cost is None else own.cost for own in pair]
        for pair in pairs
        if not any(own.is_finished for own in pair) and any(own.cost is not None for own in pair)
    ]
    signs = [(ours > theirs) - (ours < theirs) for ours, theirs in costs]
    return ", ".join(str(signs.count(sign)) for sign in (-1, 0, 1))


def summarise(title: str, races: Sequence[Race]) -> None:
    columns = "both finish", "its seconds", "ours", "its over ours", "bounds better, same, worse"
    heading(f"{title}, {len(races)} instances", "solver", "finished", "errors", "most MB", *columns)
    for solver in races[0]:
        own = [race[solver] for race in races]
        both = [race for race in races if race[solver].is_finished and race["maxrpc"].is_finished]
        theirs, ours = (
            geometric_mean(r[name].seconds for r in both) for name in (solver, "maxrpc")
        )
        row(
            NAMES[solver],
            sum(outcome.is_finished for outcome in own),
            sum(outcome.verdict == "error" for outcome in own),
            round(max(outcome.megabytes for outcome in own)),
            *(len(both), theirs, ours, theirs / ours),
            compare_bounds(races, solver),
        )


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--rivals", nargs="*", choices=RIVALS, default=[*RIVALS])
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    options.add_argument("--plot", type=Path, default=Path("results/models.png"))
    options.add_argument("--baseline", type=os.path.abspath, help="the path of another `maxrpc`")
    options.add_argument(
        "--rows", type=Path, default=Path("results/models.jsonl"), help="to keep, and to reuse"
    )
    arguments = options.parse_args()
    solvers = ["maxrpc", *(["baseline"] if arguments.baseline else []), *arguments.rivals]
    with instances(arguments.paths) as files:
        races = races_of(solvers, files, arguments)
    heading("Verdict, cost and seconds", "instance", *map(NAMES.get, solvers))
    for path, race in races.items():
        row(path.stem, *race.values())
    for folder in dict.fromkeys(path.parent for path in races):
        summarise(folder.name, [race for path, race in races.items() if path.parent == folder])
    if times := sorted(r["cpsat"].translating or math.inf for r in races.values() if "cpsat" in r):
        share = f"{sum(seconds < 2 for seconds in times)} of {len(times)}"
        print(f"\nTranslating for CP-SAT takes under 2 s on {share}, and at most {times[-1]:.1f} s")
    differing = [
        path.stem
        for path, race in races.items()
        if len({outcome[:2] for outcome in race.values() if outcome.is_finished}) > 1
    ]
    print("\nThe solvers differ on:", ", ".join(differing) or "none")
    finishing = {
        NAMES[solver]: [race[solver].seconds for race in races.values() if race[solver].is_finished]
        for solver in solvers
    }
    cactus(finishing, len(races), arguments.plot)


if __name__ == "__main__":
    main()
