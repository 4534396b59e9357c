"""Tables 1 to 4 of "Improving the Performance of maxRPC", with the Python engine."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from measuring import family, geometric_mean, heading, instances, on_own_cores, parser, row, search

from maxrpc_plugin._basics import Options
from maxrpc_plugin._filter.findings import Findings
from maxrpc_plugin._filter.run import run_filter
from maxrpc_plugin.adapters.xcsp3.reader import load

METHODS = {
    "ACrm": ("ac", "ac3rm", None),
    "maxRPC2": ("maxrpc", "maxrpc2", None),
    "maxRPC3": ("maxrpc", "maxrpc3", None),
    "lmaxRPC2": ("lmaxrpc", "maxrpc2", None),
    "lmaxRPC3": ("lmaxrpc", "maxrpc3", None),
    "lmaxRPC3+H": ("lmaxrpc", "maxrpc3", "dom/wdeg"),
    "lmaxRPCrm": ("lmaxrpc", "maxrpcrm", None),
    "lmaxRPC3rm": ("lmaxrpc", "maxrpc3rm", None),
    "lmaxRPCrm+H": ("lmaxrpc", "maxrpcrm", "dom/wdeg"),
    "lmaxRPC3rm+H": ("lmaxrpc", "maxrpc3rm", "dom/wdeg"),
}
ALONE = ["maxRPC2", "maxRPC3", "lmaxRPC2", "lmaxRPC3", "lmaxRPCrm", "lmaxRPC3rm", "lmaxRPC3+H"]
IN_SEARCH = ["ACrm", "lmaxRPCrm", "lmaxRPC3rm", "lmaxRPCrm+H", "lmaxRPC3rm+H"]


class Cost(NamedTuple):
    seconds: float
    nodes: float
    checks: float

    def __str__(self) -> str:
        nodes = f", {self.nodes:,.0f} n" if self.nodes else ""
        return f"{self.seconds:.2f} s{nodes}, {self.checks / 1e6:.2f}M cc"


Costs = dict[Path, dict[str, Cost | None]]  # None is a time-out.


def measure(task: tuple[Path, str, bool, float]) -> Cost | None:
    path, method, searching, limit = task
    options: dict[str, Any] = dict(zip(("level", "algorithm", "heuristic"), METHODS[method]))
    options |= {"engine": "python", "time_limit": limit}
    model = load(str(path)).model
    if searching:
        found = search(model, **options)
        cost = Cost(found.seconds["search"], found.nodes, found.checks or 0)
        return cost if found.complete else None
    filtered = Findings(run_filter(model, Options(**options).for_filtering()))
    return Cost(filtered.seconds["filter"], 0, filtered.run.checks) if filtered.complete else None


def measure_all(
    files: list[Path], methods: list[str], searching: bool, limit: float, jobs: int
) -> Costs:
    tasks = [(path, method, searching, limit) for path in files for method in methods]
    costs = iter(list(on_own_cores(measure, tasks, jobs)))
    return {path: {method: next(costs) for method in methods} for path in files}


def by_instance(title: str, costs: Costs, files: Sequence[Path]) -> None:
    heading(title, "instance", *IN_SEARCH)
    for path in files:
        row(path.stem, *(cost or "time-out" for cost in costs[path].values()))


def by_class(title: str, costs: Costs, methods: list[str]) -> None:
    heading(
        f"{title} (means over the instances that every method finished)", "class", "of", *methods
    )
    for name in dict.fromkeys(map(family, costs)):
        members = [list(own.values()) for path, own in costs.items() if family(path) == name]
        finished = [own for own in members if all(own)]
        means = [Cost(*map(fmean, zip(*column))) for column in zip(*finished)]
        row(name, f"{len(finished)}/{len(members)}", *(means or ["time-out"] * len(methods)))


def ratios(costs: Costs, over: str, under: str) -> None:
    title = f"{over} over {under} (geometric means, where both finished)"
    heading(title, "class", "instances", "time", "nodes", "checks")
    pairs = [(family(path), own[over], own[under]) for path, own in costs.items()]
    for name in [*dict.fromkeys(map(family, costs)), "all"]:
        both = [(a, b) for own, a, b in pairs if a and b and name in (own, "all")]
        means = (geometric_mean((a[i] or 1) / (b[i] or 1) for a, b in both) for i in range(3))
        row(name, len(both), *(means if both else [""] * 3))


def before_search(files: list[Path], limit: float, jobs: int) -> None:
    alone = measure_all(files, ALONE, False, limit, jobs)
    by_class("Table 1: before search", alone, ALONE)
    for pair in (("maxRPC2", "maxRPC3"), ("maxRPC3", "lmaxRPC3"), ("lmaxRPC3", "lmaxRPC3+H")):
        ratios(alone, *pair)


def in_search(files: list[Path], limit: float, jobs: int) -> None:
    search = measure_all(files, IN_SEARCH, True, limit, jobs)
    radio = [path for path in files if family(path) == "frequency assignment"]
    by_instance("Table 2: search on frequency assignment", search, radio)
    by_instance("Table 3: search on the rest", search, [p for p in files if p not in radio])
    by_class("Table 4: search by class", search, IN_SEARCH)
    for other in ("lmaxRPCrm", "ACrm"):
        ratios(search, other, "lmaxRPC3rm")
    ratios(search, "lmaxRPC3rm", "lmaxRPC3rm+H")


def main() -> None:
    options = parser(__doc__, limit=60)
    options.add_argument("--root-limit", type=float, default=300, help="seconds, for Table 1")
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    options.add_argument("--only", choices=("root", "search"), help="Table 1, or Tables 2 to 4")
    arguments = options.parse_args()
    with instances(arguments.paths) as files:
        if arguments.only != "search":
            before_search(files, arguments.root_limit, arguments.jobs)
        if arguments.only != "root":
            in_search(files, arguments.limit, arguments.jobs)


if __name__ == "__main__":
    main()
