"""Counts, samples and tables, on one core.

WORKLOADS is a Python file with `catalogue`, `grid`, `rota` and `tuning`, which make (domains,
rules), and with `as_problem` and `count` for those. Ganak and UniGen run under `--peer`, and are
charged for neither the encoding nor reading it. We are charged for all but reading a file.

Of the files, it takes the first ten in a seeded order, one of a family, that have no objective,
only allDifferent and constraints of few tuples, and two solutions that we find in a second.
"""

from __future__ import annotations

import json
import random
import re
import runpy
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, islice
from math import prod
from operator import ne
from pathlib import Path
from statistics import median
from typing import Any

from cnf import Cnf
from measuring import heading, instances, kept_rows, parser, row, run, use_one_core

from maxrpc_plugin import LimitReached, Network, Solver, iter_solutions, solve
from maxrpc_plugin._model import AllDifferent, Constraint, Model, operator_of
from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, count_solutions, solver_for
from maxrpc_plugin.adapters.xcsp3.reader import load

LONGER = {"catalogue": {"options": 10_000}, "grid": {"height": 200}, "rota": {"days": 560}}
SAMPLES, MOST_TUPLES = 100, 1_000_000
Contest = tuple[str, Callable[[], Cnf], Callable[[], int], Callable[[], Any]]


def timed(task: Callable[[], Any]) -> tuple[float, Any]:
    started, answer = time.perf_counter(), None
    with suppress(LimitReached):
        answer = task()
    return time.perf_counter() - started, answer


def beside_elimination(workloads: dict[str, Any], seeds: int) -> None:
    heading("Seconds, as medians", "", "elimination", "ours", "ratio", "ten times as long", "ratio")
    for name, longer in LONGER.items():
        rows = []
        for seed in range(seeds):
            own, long = (workloads[name](random.Random(seed), **more) for more in ({}, longer))
            theirs, expected = timed(partial(workloads["count"], *own))
            ours, count = timed(partial(count_solutions, workloads["as_problem"](*own)))
            assert count == expected
            later, _ = timed(partial(count_solutions, workloads["as_problem"](*long)))
            rows.append((theirs, ours, ours / theirs, later, later / ours))
        row(name, *(f"{median(own):.3f}" for own in zip(*rows)))


def tables(workloads: dict[str, Any], seeds: int) -> None:
    heading(
        "The tuning space", "seed", "rows", "table", "getSolutions", "ratio", "peak over the arrays"
    )
    for seed in range(seeds):
        problem = workloads["as_problem"](*workloads["tuning"](random.Random(seed)))
        ours, table = timed(lambda problem=problem: solver_for(problem).table())
        size, table = sum(own.nbytes for own in table.values()), None
        tracemalloc.start()
        solver_for(problem).table()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        problem.setSolver(MaxRPCSolver())
        theirs, rows = timed(problem.getSolutions)
        row(seed, f"{len(rows):,}", ours, theirs, theirs / ours, peak / size)
        del rows


def of_a_workload(name: str, workloads: dict[str, Any], limit: float) -> Contest:
    domains, rules = workloads[name](random.Random(0))
    problem, places = workloads["as_problem"](domains, rules), {x: p for p, x in enumerate(domains)}

    def encoded() -> Cnf:
        cnf = Cnf(list(domains.values()))
        for function, names in rules:
            cnf.require([places[x] for x in names], function)
        return cnf

    count = partial(count_solutions, problem, time_limit=limit)
    return name, encoded, count, lambda: solver_for(problem, time_limit=limit).sample(SAMPLES)


def _parts(c: Constraint) -> list[tuple[Sequence[int], Callable[..., object]]]:
    if type(c) is AllDifferent and not c.exceptions and {*map(operator_of, c.items)} == {"var"}:
        return [(pair, ne) for pair in combinations(c.variables(), 2)]
    scope = c.variables()
    return [(scope, lambda *values: c.holds(dict(zip(scope, values))))]


def _encoded(model: Model) -> Cnf:
    cnf = Cnf([own.keys for own in model.domains])
    for c in model.constraints:
        for scope, holds in _parts(c):
            cnf.require(scope, holds)
    return cnf


def of_the_files(paths: list[Path], limit: float) -> Iterator[Contest]:
    families = set[str]()
    for path in random.Random(0).sample(paths, len(paths)):
        if (family := re.split(r"[-_.\d]", path.stem)[0].lower()) in families:
            continue
        network, model = Network(), load(str(path)).model
        network._model, scopes = model, (s for c in model.constraints for s, _ in _parts(c))
        if (
            model.objective
            or sum(prod(model.domains[x].size for x in s) for s in scopes) > MOST_TUPLES
        ):
            continue
        if (
            len(timed(lambda own=network: [*islice(iter_solutions(own, time_limit=1), 2)])[1] or ())
            < 2
        ):
            continue
        families.add(family)

        def count(network: Network = network) -> int | None:
            result = solve(network, count=True, time_limit=limit)
            return result.solutions if result.complete else None

        sample = partial(lambda own: Solver(own, time_limit=limit).sample(SAMPLES), network)
        yield path.stem, partial(_encoded, model), count, sample


def by_the_peers(
    encoded: Callable[[], Cnf], python: str, limit: float
) -> list[tuple[float, str | None]]:
    cnf, results = encoded(), []
    with tempfile.NamedTemporaryFile("w") as file:
        json.dump([cnf.booleans, cnf.clauses], file)
        file.flush()
        for samples in (0, SAMPLES):
            done = run([python, Path(__file__).with_name("cnf.py"), file.name, samples], limit, 60)
            said = re.search(r"^answer (\S+) (\S+)", done.output, re.M)
            results.append((float(said[1]), said[2]) if said else (done.seconds, None))
    return results


def beside_the_peers(contests: list[Contest], python: str, store: Path, limit: float) -> None:
    tasks = {name: encoded for name, encoded, _, _ in contests}
    measure = partial(by_the_peers, python=python, limit=limit)
    theirs, wins = kept_rows(store, tasks, partial(map, measure)), [0, 0]
    heading("Seconds; - is no answer", "", "count", "Ganak", f"{SAMPLES} samples", "UniGen")
    for name, _, *questions in contests:
        cells = []
        for kind, (question, (seconds, answer)) in enumerate(zip(questions, theirs[name])):
            own_seconds, own = timed(question)
            assert kind or None in (own, answer) or own == int(answer, 16), name
            wins[kind] += own is not None and (answer is None or own_seconds < seconds)
            cells += [f"{own_seconds:.3f}" if own else "-", f"{seconds:.3f}" if answer else "-"]
        row(name, *cells)
    print(f"\nOf {len(contests)}, we count {wins[0]} faster, and sample {wins[1]} faster.")


def main() -> None:
    own = parser(__doc__, 10)
    own.add_argument("--workloads", required=True, metavar="WORKLOADS")
    own.add_argument("--peer", metavar="PYTHON", help="one that has pyganak and pyunigen")
    own.add_argument("--rows", type=Path, default=Path("build/counts.jsonl"))
    own.add_argument("--seeds", type=int, default=5)
    arguments = own.parse_args()
    use_one_core()
    workloads, limit = runpy.run_path(arguments.workloads), arguments.limit
    beside_elimination(workloads, arguments.seeds)
    tables(workloads, min(3, arguments.seeds))
    if arguments.peer:
        with instances(arguments.paths) as paths:
            contests = [of_a_workload(name, workloads, limit) for name in LONGER]
            contests += islice(of_the_files(paths, limit), 10)
            beside_the_peers(contests, arguments.peer, arguments.rows, limit)


if __name__ == "__main__":
    main()
