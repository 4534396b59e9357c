"""ACE with and without each level of filtering before it, our own process included.

ACE is deterministic, so it runs once on each distinct file: a level that changes nothing costs
exactly our time.
"""

from __future__ import annotations

import json
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import (
    MAXRPC,
    Run,
    geometric_mean,
    heading,
    instances,
    on_own_cores,
    parser,
    row,
    run,
)

from maxrpc_plugin.adapters.xcsp3 import external

_NOTICEABLE = 1.2

LEVELS = "ac", "lmaxrpc", "maxrpc", "smaxrpc"


class Trial(NamedTuple):
    filtering: float
    solving: float
    answer: str
    effect: str  # "nothing", "pruned" or "refuted"

    @property
    def seconds(self) -> float:
        return self.filtering + self.solving


def answer(done: Run) -> str:
    bound = re.search(r"^d BOUND\s+(\S+)", done.output, re.M)
    return f"{done.verdict} {bound[1]}" if bound and done.verdict == "optimum" else done.verdict


def trials(path: Path, limit: float, filter_limit: float) -> dict[str, Trial]:
    runs: dict[bytes, Run] = {}

    def ace(file: Path) -> Run:
        if (text := file.read_bytes()) not in runs:
            runs[text] = run([*external.command("ace"), file], limit)
        return runs[text]

    results = {"none": Trial(0, ace(path).seconds, answer(ace(path)), "nothing")}
    for level in LEVELS:
        output = path.with_suffix(".filtered.xml")
        flags = ["--filter", level, "--time-limit", filter_limit, "--json", "-o", output]
        ours = run([MAXRPC, "filter", path, *flags], 60 + filter_limit)
        summary = json.loads(ours.output)
        effect = "pruned" if summary["values_after"] < summary["values_before"] else "nothing"
        effect = "refuted" if summary["status"] == "unsat" else effect
        results[level] = Trial(ours.seconds, ace(output).seconds, answer(ace(output)), effect)
    return results


def summarise(folder: str, results: list[dict[str, Trial]]) -> None:
    columns = "pruned", "refuted", "solved", "ACE alone", "in all", "helps", "even", "costs"
    heading(
        f"{folder}: {len(results)} instances; times are over ACE's with no filter",
        "level",
        *columns,
    )
    for level in ("none", *LEVELS):
        own = [result[level] for result in results]
        ratios = [result[level].seconds / result["none"].seconds for result in results]
        helps, costs = (
            sum(r < 1 / _NOTICEABLE for r in ratios),
            sum(r > _NOTICEABLE for r in ratios),
        )
        row(
            level,
            *(sum(trial.effect == effect for trial in own) for effect in ("pruned", "refuted")),
            sum(trial.answer not in ("timeout", "error") for trial in own),
            geometric_mean(result[level].solving / result["none"].solving for result in results),
            geometric_mean(ratios),
            helps,
            len(own) - helps - costs,
            costs,
        )


def main() -> None:
    options = parser(__doc__, limit=20)
    options.add_argument("--filter-limit", type=float, default=5, help="our --time-limit")
    options.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    arguments = options.parse_args()
    work = partial(trials, limit=arguments.limit, filter_limit=arguments.filter_limit)
    by_folder: dict[str, list[dict[str, Trial]]] = {}
    heading("Our seconds + ACE's", "instance", "none", *LEVELS, "answers")
    with instances(arguments.paths) as files:
        for path, result in zip(files, on_own_cores(work, files, arguments.jobs)):
            by_folder.setdefault(path.parent.name, []).append(result)
            cells = (f"{trial.filtering:.2f} + {trial.solving:.2f}" for trial in result.values())
            row(path.stem, *cells, ", ".join(dict.fromkeys(t.answer for t in result.values())))
    for folder, results in by_folder.items():
        summarise(folder, results)


if __name__ == "__main__":
    main()
