"""Other solvers on a file as it is, and on the one that `maxrpc filter FILE -o OUT` writes.

Both runs are whole processes on the same core, one after the other, and our time comes out of the
solver's limit. A printed solution is checked, and a wrong one finishes nothing. If OUT is the same
as FILE, one run serves for both. CP-SAT reads no file, so it runs through `maxrpc solve`, with
`--implied none` and with the passes.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from measuring import (
    MAXRPC,
    Run,
    family,
    heading,
    instances,
    kept_rows,
    on_own_cores,
    parser,
    row,
    run,
)
from models import RIVALS, outcome_of, run_solver, sign_of

from maxrpc_plugin._search import Rejected
from maxrpc_plugin.adapters.xcsp3.external.solutions import SolutionReader
from maxrpc_plugin.adapters.xcsp3.reader import load

_SLOW = 2  # Seconds, alone.


class Task(NamedTuple):
    solver: str
    path: Path
    limit: float
    implied: str
    only_added: bool

    @property
    def key(self) -> str:
        return (
            f"{self.path.parent.name}/{self.path.stem} {self.solver} {self.limit:g} {self.implied}"
        )


class Side(NamedTuple):
    verdict: str  # As in models.py, or "wrong".
    cost: float
    seconds: float

    @property
    def is_finished(self) -> bool:
        return self.verdict in ("sat", "unsat", "optimum")

    def __str__(self) -> str:
        return f"{self.verdict} {'' if self.cost == math.inf else self.cost} {self.seconds:.2f}"


class Pair(NamedTuple):
    passes: list[str]  # Those that have added something.
    ours: float  # Seconds.
    alone: Side
    filtered: Side


def is_wrong(done: Run, path: Path) -> bool:
    printed = re.findall(
        "<instantiation.*?</instantiation>", re.sub("(?m)^v ", "", done.output), re.S
    )
    if not printed:
        return False
    instance = load(str(path))
    try:
        solution, _ = SolutionReader(instance, False, False).read(printed[-1])
    except Rejected:
        return True
    return instance.model.violated(instance.model.assignment(solution)) is not None


def side(done: Run, path: Path, before: float, limit: float) -> Side:
    """As if it had started so many seconds into the limit."""
    verdict, seconds = outcome_of(done, path).verdict, before + done.seconds
    if is_wrong(done, path):
        return Side("wrong", math.inf, limit)
    costs = [cost * sign_of(path) for time, cost in done.costs if before + time <= limit]
    return Side(
        verdict if seconds < limit else "open", min(costs, default=math.inf), min(seconds, limit)
    )


def measure(task: Task) -> Pair | None:
    solver, path, limit, implied, only_added = task
    output = path.with_suffix(f".{solver}.xml")
    ours = run([MAXRPC, "filter", path, "-o", output, "--json", "--implied", implied], 60)
    added = json.loads(ours.output)["added"]
    passes = [added["refuted_by"]] if added["refuted_by"] else list(added["constraints"])
    if only_added and not passes:
        return None
    if solver == "cpsat":
        solve = [MAXRPC, "solve", path, "--solver", solver, "--workers", 1, "--implied"]
        sides = (side(run([*solve, own], limit), path, 0, limit) for own in ("none", implied))
        return Pair(passes, ours.seconds, *sides)
    alone = after = run_solver(solver, path, limit)
    if output.read_bytes() != path.read_bytes():
        after = run_solver(solver, output, max(0.1, limit - ours.seconds))
    return Pair(
        passes, ours.seconds, side(alone, path, 0, limit), side(after, output, ours.seconds, limit)
    )


def summarise(label: str, pairs: Sequence[Pair]) -> None:
    slow = [pair for pair in pairs if pair.alone.seconds > _SLOW and pair.alone.verdict != "wrong"]
    before, after = (sum(pair[place].seconds for pair in slow) for place in (2, 3))
    row(
        label,
        len(pairs),
        sum(pair.alone.is_finished for pair in pairs),
        sum(pair.filtered.is_finished for pair in pairs),
        " : ".join(str(sum(pair[place].verdict == "wrong" for pair in pairs)) for place in (2, 3)),
        sum(pair.filtered.cost < pair.alone.cost for pair in pairs),
        sum(pair.filtered.cost > pair.alone.cost for pair in pairs),
        len(slow),
        after / before if before else "",
    )


def report(solver: str, pairs: dict[Path, Pair]) -> None:
    heading(RIVALS[solver], "instance", "passes", "our seconds", "alone", "filtered")
    for path, (passes, ours, alone, filtered) in pairs.items():
        row(path.stem, ", ".join(passes), ours, alone, filtered)
    columns = (
        "finished alone",
        "filtered",
        "wrong",
        "better cost",
        "worse",
        f"over {_SLOW} s",
        "their time",
    )
    heading(RIVALS[solver], "instances", "of", *columns)
    groups: dict[str, list[Pair]] = {"all": [], "with something added": []}
    for path, pair in pairs.items():
        added = (
            ["with something added", *(f"by {name}" for name in pair.passes)] if pair.passes else []
        )
        for label in ("all", *added, family(path)):
            groups.setdefault(label, []).append(pair)
    for label, own in groups.items():
        summarise(label, own)


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--solvers", nargs="+", choices=RIVALS, default=["ace"])
    options.add_argument("--implied", default="auto", help="as for `maxrpc filter`")
    options.add_argument(
        "--only-added", action="store_true", help="skip the files that gain nothing"
    )
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    options.add_argument(
        "--rows", type=Path, default=Path("results/implied.jsonl"), help="to keep, and to reuse"
    )
    arguments = options.parse_args()
    rest = arguments.limit, arguments.implied, arguments.only_added
    with instances(arguments.paths) as files:
        for solver in arguments.solvers:
            tasks = {task.key: task for task in (Task(solver, path, *rest) for path in files)}
            rows = kept_rows(
                arguments.rows, tasks, lambda own: on_own_cores(measure, own, arguments.jobs)
            )
            found = {path: own for path, own in zip(files, rows.values()) if own}
            report(
                solver,
                {path: Pair(*own[:2], Side(*own[2]), Side(*own[3])) for path, own in found.items()},
            )


if __name__ == "__main__":
    main()
