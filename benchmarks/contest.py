"""Hard instances, on one core and on two, beside other solvers: whole processes.

A wrong answer counts as none. It is one that contradicts --answers, or a solution of ours, since
those are checked. A Dask cluster is started before its runs, as one would be there already.
"""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from measuring import heading, instances, kept_rows, on_own_cores, parser, row
from models import Outcome, outcome_of, run_solver, sign_of


class Entrant(NamedTuple):
    label: str
    solver: str
    cores: int = 1
    workers: int = 1
    flags: tuple[str, ...] = ()


ENTRANTS = {
    "one": Entrant("maxrpc, one worker", "maxrpc"),
    "two": Entrant("maxrpc, two workers", "maxrpc", 2, 2),
    "dask": Entrant("maxrpc, two on Dask", "maxrpc", 2, 2),
    "cpsat-8": Entrant("CP-SAT, eight workers", "cpsat", 2, 8),
    "cpsat": Entrant("CP-SAT, one worker", "cpsat"),
    "cosoco": Entrant("cosoco", "cosoco"),
    "ace": Entrant("ACE", "ace"),
}


class Result(NamedTuple):
    outcome: Outcome
    costs: list[tuple[float, int]]  # With their times. They are to be minimised.

    @property
    def cost(self) -> float:
        return math.inf if self.outcome.cost is None else self.outcome.cost


class Known(NamedTuple):
    cost: int
    is_optimal: bool


Race = dict[str, Result]  # By entrant.


def measure(task: tuple[Entrant, Path, float]) -> Result:
    (_, solver, _, workers, flags), path, limit = task
    done, sign = run_solver(solver, path, limit, workers, *flags), sign_of(path)
    return Result(outcome_of(done, path), [(at, sign * cost) for at, cost in done.costs])


@contextmanager
def dask_flags() -> Iterator[tuple[str, ...]]:
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        yield "--scheduler", cluster.scheduler_address


def results_of(
    name: str, files: Sequence[Path], limit: float, jobs: int, store: Path, seed: int
) -> list[Result]:
    """Only our own entrants get the seed, so the rows of the others serve for every seed."""
    seeding = ("--seed", str(seed)) if seed and ENTRANTS[name].solver == "maxrpc" else ()

    def measure_all(paths: list[Path]) -> Iterator[Result]:
        entrant = ENTRANTS[name]
        with dask_flags() if name == "dask" else nullcontext(()) as flags:
            tasks = [(entrant._replace(flags=seeding + flags), p, limit) for p in paths]
            is_pinned = entrant.cores == 1
            yield from on_own_cores(measure, tasks, jobs) if is_pinned else map(measure, tasks)

    keys = {" ".join([path.stem, name, f"{limit:g}", *seeding]): path for path in files}
    rows = kept_rows(store, keys, measure_all)
    return [Result(Outcome(*outcome), costs) for outcome, costs in rows.values()]


def known_costs(answers: Path | None, files: Sequence[Path]) -> dict[Path, Known]:
    lines = csv.DictReader(answers.read_text().splitlines(), delimiter="\t") if answers else ()
    said = {Path(line["file"]).name.split(".xml")[0]: line["answer"] for line in lines}
    return {
        path: Known(sign_of(path) * int(found[2]), found[1] == "optimum")
        for path in files
        if (found := re.fullmatch(r"(optimum|best)=(-?\d+)", said.get(path.stem, "")))
    }


def without_wrong_answers(race: Race, known: Known | None) -> Race:
    ours = [own for name, own in race.items() if ENTRANTS[name].solver == "maxrpc"]
    reached = min([math.inf, *(own.cost for own in ours), *([known.cost] if known else [])])
    has_a_solution = reached < math.inf or any(own.outcome.verdict == "sat" for own in ours)

    def is_wrong(own: Result) -> bool:
        return (
            (own.outcome.verdict == "unsat" and has_a_solution)
            or (own.outcome.verdict == "optimum" and own.cost > reached)
            or bool(known and known.is_optimal and own.cost < known.cost)
        )

    return {
        name: Result(own.outcome._replace(verdict="wrong", cost=None), []) if is_wrong(own) else own
        for name, own in race.items()
    }


def better_and_worse(races: Sequence[Race], one: str, other: str) -> str:
    pairs = [(race[one].cost, race[other].cost) for race in races]
    return f"{sum(a < b for a, b in pairs)} : {sum(a > b for a, b in pairs)}"


def excess(result: Result, best: int) -> float:
    """Over the best known cost. It is at most 1, as it is without a solution."""
    return min(1.0, max(0.0, result.cost - best) / max(1, abs(best)))


def summarise(races: Mapping[Path, Race], known: Mapping[Path, Known], names: list[str]) -> None:
    everything, ours = list(races.values()), [name for name in ("one", "two") if name in names]
    columns = (
        "finished",
        f"best known cost, of {len(known)}",
        "mean excess",
        "no solution",
        "wrong",
        "most MB",
    )
    compared = [f"its cost is better : worse than {name}'s" for name in ours]
    heading(f"{len(races)} instances", "solver", "cores", *columns, *compared)
    for name in names:
        own = [race[name].outcome for race in everything]
        row(
            ENTRANTS[name].label,
            ENTRANTS[name].cores,
            sum(outcome.is_finished for outcome in own),
            sum(races[path][name].cost <= cost for path, (cost, _) in known.items()),
            f"{fmean([excess(races[p][name], own.cost) for p, own in known.items()] or [0]):.1%}",
            sum(outcome.cost is None and not outcome.is_finished for outcome in own),
            sum(outcome.verdict == "wrong" for outcome in own),
            round(max(outcome.megabytes for outcome in own)),
            *(better_and_worse(everything, name, other) for other in ours),
        )


def gap(result: Result, best: int, seconds: float) -> float:
    """Berthold's primal gap, which is 1 while there is no solution."""
    cost = min((own for at, own in result.costs if at <= seconds), default=None)
    if cost is None or cost * best < 0:
        return 1.0
    return max(0, cost - best) / max(1, abs(cost), abs(best))


def plot(races: Mapping[Path, Race], known: Mapping[Path, Known], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, times = figure.subplots(), [limit * step / 150 for step in range(151)]
    for name in next(iter(races.values())):
        gaps = [
            100 * sum(gap(races[own][name], known[own].cost, at) for own in known) / len(known)
            for at in times
        ]
        style = "-" if ENTRANTS[name].solver == "maxrpc" else "--"
        axes.plot(times, gaps, style, label=ENTRANTS[name].label)
    axes.set(xlabel="seconds", xlim=(0, limit), ylim=(0, 100))
    axes.set_ylabel(f"mean gap to the best known cost, % ({len(known)} instances)")
    axes.grid(alpha=0.3)
    axes.legend(ncols=2)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main() -> None:
    options = parser(__doc__, limit=15)
    options.add_argument("--entrants", nargs="+", choices=ENTRANTS, default=[*ENTRANTS])
    options.add_argument("--answers", type=Path, help="a table with `file` and `answer` columns")
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, of those on one core")
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--plot", type=Path, default=Path("results/contest.png"))
    options.add_argument(
        "--rows", type=Path, default=Path("results/contest.jsonl"), help="to keep, and to reuse"
    )
    arguments = options.parse_args()
    names, limit = arguments.entrants, arguments.limit
    with instances(arguments.paths) as files:
        known = known_costs(arguments.answers, files)
        columns = [
            results_of(name, files, limit, arguments.jobs, arguments.rows, arguments.seed)
            for name in names
        ]
    races = {
        path: without_wrong_answers(dict(zip(names, results)), known.get(path))
        for path, *results in zip(files, *columns)
    }
    heading("Verdict, cost and seconds", "instance", "best known", *names)
    for path, race in races.items():
        row(
            path.stem,
            known[path].cost if path in known else "",
            *(r.outcome for r in race.values()),
        )
    summarise(races, known, names)
    if known:
        plot(races, known, limit, arguments.plot)


if __name__ == "__main__":
    main()
