"""A configurator: the exact values that are left after each of twenty choices.

WORKLOADS is a Python file with `catalogue(rng)`, `as_problem(domains, rules)` and
`count(domains, rules)`. A `Solver` is set beside a fresh `filter_problem` for each choice, which
runs under `--baseline` if that is given, and beside one count.
"""

from __future__ import annotations

import argparse
import json
import random
import runpy
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from measuring import heading, row, use_one_core

CHOICES = 20
Domains = dict[str, list[str]]


def clicks(left_after: Callable[[dict[str, str]], Domains], seed: int) -> tuple[list[float], int]:
    """The seconds for the start and for each choice, and the values that were left in all."""
    rng, given, times, values = random.Random(seed), dict[str, str](), [], 0
    for _ in range(1 + CHOICES):
        started = time.perf_counter()
        domains = left_after(given)
        times.append(time.perf_counter() - started)
        values += sum(map(len, domains.values()))
        name = rng.choice([name for name, own in domains.items() if len(own) > 1])
        given[name] = rng.choice(domains[name])
    return times, values


def afresh(workloads: dict[str, Any], seed: int) -> tuple[list[float], int]:
    from maxrpc_plugin.adapters.python_constraint import filter_problem

    domains, rules = workloads["catalogue"](random.Random(seed))

    def left_after(given: dict[str, str]) -> Any:
        chosen = domains | {name: [value] for name, value in given.items()}
        return filter_problem(workloads["as_problem"](chosen, rules), "solutions").domains

    return clicks(left_after, seed)


def asked_again(workloads: dict[str, Any], seed: int) -> tuple[list[float], int]:
    from maxrpc_plugin.adapters.python_constraint import solver_for

    solver = solver_for(workloads["as_problem"](*workloads["catalogue"](random.Random(seed))))
    return clicks(lambda given: solver.filter("solutions", given=given).domains, seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--baseline", default=sys.executable, help="another install's Python")
    parser.add_argument("--afresh", type=int, metavar="SEED", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    use_one_core()
    workloads = runpy.run_path(arguments.workloads)
    if arguments.afresh is not None:
        print(json.dumps(afresh(workloads, arguments.afresh)))
        return
    columns = (
        "start",
        "median choice",
        "slowest",
        "afresh, median",
        "count",
        "ratio",
        "to the count",
    )
    heading("Milliseconds", "seed", *columns)
    for seed in range(arguments.seeds):
        (start, *ours), values = asked_again(workloads, seed)
        command = [arguments.baseline, __file__, arguments.workloads, "--afresh", str(seed)]
        (_, *before), expected = json.loads(subprocess.check_output(command))
        assert values == expected
        catalogue, started = workloads["catalogue"](random.Random(seed)), time.perf_counter()
        workloads["count"](*catalogue)
        counting, median = time.perf_counter() - started, statistics.median(ours)
        times = start, median, max(ours), statistics.median(before), counting
        row(seed, *(1000 * own for own in times), *(f"1/{own / median:.1f}" for own in times[3:]))


if __name__ == "__main__":
    main()
