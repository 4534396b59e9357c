"""`maxrpc solve` beside ACE, Choco, cosoco and CP-SAT on binary instances, on one core.

The first four are timed as whole processes with their defaults. CP-SAT gets a support encoding and
is charged for its solve call alone. Every solution that is printed is checked.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import (
    MAXRPC,
    cactus,
    geometric_mean,
    heading,
    instances,
    on_own_cores,
    parser,
    row,
    run,
)

from maxrpc_plugin._basics import Deadline, Options, bitsets
from maxrpc_plugin._engines.relation import Relation
from maxrpc_plugin._filter.run import FilterRun
from maxrpc_plugin._search import Rejected, Response
from maxrpc_plugin.adapters.xcsp3 import external
from maxrpc_plugin.adapters.xcsp3.external.solutions import SolutionReader
from maxrpc_plugin.adapters.xcsp3.reader import Instance, load

RIVALS = "ACE", "Choco", "cosoco"
SOLVERS = "maxrpc", *RIVALS, "CP-SAT"
_MOST_PAIRS_FOR_CP_SAT = 2 * 10**7


class Outcome(NamedTuple):
    verdict: str
    seconds: float

    @property
    def is_answer(self) -> bool:
        return self.verdict in ("sat", "unsat")

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.is_answer else self.verdict


def commands(path: Path) -> dict[str, list[object]]:
    return {
        "maxrpc": [MAXRPC, "solve", path, "--solver", "maxrpc"],
        "ACE": [*external.command("ace"), path],
        "Choco": [*external.command("choco"), path],
        "cosoco": [*external.command("cosoco"), path],
    }


def is_solution(instance: Instance, instantiation: str) -> bool:
    try:
        return Response(instance.model).add(
            SolutionReader(instance, False, False).read(instantiation)[0]
        )
    except Rejected:
        return False


def cp_sat(built: FilterRun, limit: float) -> Outcome:
    from ortools.sat.python import cp_model

    edges = [(r, x, y) for batch in built.edges for r, x, y, _ in batch if isinstance(r, Relation)]
    if sum(r.rows * r.columns for r, _, _ in edges) > _MOST_PAIRS_FOR_CP_SAT:
        return Outcome("too large", limit)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    literals = [[model.new_bool_var("") for _ in range(size)] for size in built.work.sizes()]
    for x, own in enumerate(literals):
        model.add_exactly_one(own)
        model.add_bool_or(bitsets.select(own, built.work.mask(x)))
    for relation, x, y in edges:
        rows = relation.masks()
        for here, there, masks in (
            (x, y, rows),
            (y, x, bitsets.transposed(rows, relation.columns)),
        ):
            for literal, supports in zip(literals[here], masks):
                conflicts = built.work.domains[there].full ^ supports
                if conflicts.bit_count() > 3:
                    model.add_bool_or(~literal, *bitsets.select(literals[there], supports))
                    continue
                for other in bitsets.select(literals[there], conflicts):
                    model.add_bool_or(~literal, ~other)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    status = solver.status_name(solver.solve(model))
    return Outcome(
        {"OPTIMAL": "sat", "INFEASIBLE": "unsat"}.get(status, "timeout"), solver.wall_time
    )


def race(path: Path, limit: float) -> dict[str, Outcome]:
    instance = load(str(path))
    built = FilterRun(instance.model, Options(), Deadline(None)).build()
    outcomes = {}
    for name, command in commands(path).items():
        done = run(command, limit)
        outcomes[name] = Outcome(done.verdict, done.seconds)
        found = re.findall(r"<instantiation.*?</instantiation>", done.output, re.S)
        if found and not is_solution(instance, found[-1]):
            outcomes[name] = Outcome("wrong", limit)
    return outcomes | {"CP-SAT": cp_sat(built, limit)}


def summarise(title: str, results: Sequence[dict[str, Outcome]], limit: float) -> None:
    def times(names: Sequence[str]) -> list[float]:
        return [min(r[n].seconds if r[n].is_answer else limit for n in names) for r in results]

    heading(f"{title}; no answer counts as {limit:g} s", "solver", "solved", "seconds", "over ours")
    for label, names in [*((name, [name]) for name in SOLVERS), ("best of the three", RIVALS)]:
        solved = sum(any(r[name].is_answer for name in names) for r in results)
        mean = geometric_mean(times(names))
        row(label, f"{solved}/{len(results)}", mean, mean / geometric_mean(times(["maxrpc"])))


def plot(results: Sequence[dict[str, Outcome]], path: Path) -> None:
    labels = {name: name for name in SOLVERS} | {"CP-SAT": "CP-SAT (solve call only)"}
    times = {labels[n]: [r[n].seconds for r in results if r[n].is_answer] for n in SOLVERS}
    cactus(times, len(results), path)


def main() -> None:
    options = parser(__doc__, limit=30)
    options.add_argument("--plot", type=Path, default=Path("results/cactus.png"))
    options.add_argument(
        "--jobs", type=int, default=1, help="races at a time, each on its own core"
    )
    arguments = options.parse_args()
    results: dict[Path, dict[str, Outcome]] = {}
    heading("Seconds", "instance", "answer", *SOLVERS)
    with instances(arguments.paths) as files:
        races = on_own_cores(partial(race, limit=arguments.limit), files, arguments.jobs)
        for path, outcomes in zip(files, races):
            results[path] = outcomes
            answers = {outcome.verdict for outcome in outcomes.values() if outcome.is_answer}
            row(path.stem, " OR ".join(sorted(answers)) or "unknown", *outcomes.values())
    for folder in dict.fromkeys(path.parent for path in results):
        own = [outcomes for path, outcomes in results.items() if path.parent == folder]
        hard = [r for r in own if all(r[n].seconds > 2 or not r[n].is_answer for n in RIVALS)]
        for title, chosen in ((folder.name, own), (f"{folder.name}, the best over 2 s", hard)):
            summarise(title, chosen, arguments.limit)
            right = [r for r in chosen if all(o.verdict != "wrong" for o in r.values())]
            if len(right) < len(chosen):
                summarise(f"{title}, where no solver is wrong", right, arguments.limit)
    plot(list(results.values()), arguments.plot)
    if any({"sat", "unsat"} <= {o.verdict for o in r.values()} for r in results.values()):
        sys.exit("the solvers disagree")


if __name__ == "__main__":
    main()
