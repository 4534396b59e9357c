"""Costs on pairs, by `minimize` and by toulbar2 with its default options. One core each.

We get Python functions, and are charged for calling them. toulbar2 gets their tables, and is
charged only for its solve call. It runs under `--peer`, in a process of its own.
"""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measuring import heading, kept_rows, on_own_cores, parser, row

from maxrpc_plugin import Network, Solver

_PEER = """
import json, sys, time, pytoulbar2
sizes, functions, differ, limit = json.load(sys.stdin)
network = pytoulbar2.CFN()
for x, size in enumerate(sizes):
    network.AddVariable(f"x{x}", range(size))
for scope, costs in functions:
    network.AddFunction(scope, costs)
if differ:
    network.AddAllDifferent(list(range(len(sizes))))
started = time.perf_counter()
best = network.Solve(timeLimit=limit)
seconds = time.perf_counter() - started
print(json.dumps([best and int(best[1]), seconds < limit - 0.2, seconds]))
"""


class Problem(NamedTuple):
    size: int  # Of each domain.
    functions: dict[tuple[int, ...], Any]
    are_different: bool = False

    @property
    def variables(self) -> range:
        return range(1 + max(map(max, self.functions)))


def _nearest(rng: Any, count: int, neighbours: int, dimensions: int) -> list[tuple[int, int]]:
    points = rng.random((count, dimensions))
    order = np.linalg.norm(points[:, None] - points, axis=2).argsort()[:, 1 : neighbours + 1]
    return sorted({(min(x, y), max(x, y)) for x, own in enumerate(order.tolist()) for y in own})


def _gaps(size: int) -> Any:
    return abs(np.subtract.outer(range(size), range(size)))


def _grid(side: int) -> Iterator[tuple[int, int]]:
    for x in range(side * side):
        yield from [(x, x + 1)] * (x % side < side - 1) + [(x, x + side)] * (x + side < side**2)


def links(rng: Any) -> Problem:
    """Radio links need channels far enough from their neighbours', in four classes of priority."""
    clashes = {
        pair: (_gaps(16) < rng.integers(2, 7)) * 10 ** rng.integers(4)
        for pair in _nearest(rng, 36, 6, 2)
    }
    return Problem(16, clashes)


def stereo(rng: Any) -> Problem:
    """Each pixel has a cost for each depth, and pays for a step to the next, up to a limit."""
    depths = {(x,): rng.integers(0, 30, 10) for x in range(18**2)}
    return Problem(10, depths | dict.fromkeys(_grid(18), 3 * np.minimum(_gaps(10), 3)))


def molecules(rng: Any) -> Problem:
    """Each part takes one of some shapes, which have energies alone and with close parts."""
    alone = {(x,): rng.gamma(2, 150, 20).astype(int) for x in range(48)}
    close = {pair: rng.gamma(0.8, 90, (20, 20)).astype(int) for pair in _nearest(rng, 48, 9, 3)}
    return Problem(20, alone | close)


def wishes(rng: Any) -> Problem:
    """A random Max-CSP."""
    pairs = [own for own in combinations(range(32), 2) if rng.random() < 0.25]
    return Problem(7, {pair: (rng.random((7, 7)) < 0.6).astype(int) for pair in pairs})


def exams(rng: Any) -> Problem:
    """Students pay for two exams in one slot, and less for two in adjacent slots."""
    spread = np.array([8, 2, 1, 0, 0, 0, 0])[_gaps(7)]
    return Problem(7, {pair: rng.integers(1, 9) * spread for pair in _nearest(rng, 30, 7, 2)})


def cut(rng: Any) -> Problem:
    """A maximum cut of a random graph."""
    pairs = [own for own in combinations(range(70), 2) if rng.random() < 0.1]
    return Problem(2, {pair: rng.integers(1, 20) * np.eye(2, dtype=int) for pair in pairs})


def pipeline(rng: Any) -> Problem:
    """Each stage depends on two of the last few."""
    pairs = {(max(0, x - int(rng.integers(1, 5))), x) for x in range(1, 250) for _ in range(2)}
    return Problem(6, {pair: rng.integers(0, 50, (6, 6)) for pair in sorted(pairs)})


def layout(rng: Any) -> Problem:
    """Twelve offices get one room each of three rows, and traffic pays for the distance."""
    rooms = np.array(list(product(range(3), range(4))))
    walks = abs(rooms[:, None] - rooms).sum(2)
    pairs = [
        own for own in combinations(range(12), 2) if own[1] == own[0] + 1 or rng.random() < 0.5
    ]
    return Problem(12, {pair: rng.integers(1, 10) * walks for pair in pairs}, True)


FAMILIES = {
    own.__name__: own for own in (links, stereo, molecules, wishes, exams, cut, pipeline, layout)
}


class Task(NamedTuple):
    family: str
    seed: int
    limit: float
    peer: str | None  # None for us.

    @property
    def problem(self) -> Problem:
        return FAMILIES[self.family](np.random.default_rng(self.seed))


def measure(task: Task) -> list[Any]:
    """The cost, whether it is proved, and the seconds."""
    problem = task.problem
    if task.peer:
        functions = [(scope, own.ravel().tolist()) for scope, own in problem.functions.items()]
        sizes = [problem.size] * len(problem.variables)
        given = json.dumps([sizes, functions, problem.are_different, int(task.limit)])
        command = [task.peer, "-c", _PEER]
        said = subprocess.run(command, input=given, capture_output=True, text=True, check=True)
        return list(json.loads(said.stdout.splitlines()[-1]))
    started, network = time.perf_counter(), Network()
    network.add_variables(problem.variables, range(problem.size))
    if problem.are_different:
        network.add_all_different(problem.variables)
    terms = [(table.item, list(scope)) for scope, table in problem.functions.items()]
    best = Solver(network).minimize(terms, time_limit=task.limit)
    return [best.objective, best.status == "optimal", time.perf_counter() - started]


def main() -> None:
    options = parser(__doc__, 10)
    options.add_argument("--peer", default=sys.executable, help="a Python with pytoulbar2")
    options.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options.add_argument("--jobs", type=int, default=1)
    options.add_argument("--rows", type=Path, default=Path("build/pairs.jsonl"))
    given = options.parse_args()
    tasks = {
        f"{family}-{seed} {'toulbar2' if peer else 'ours'} {given.limit}": Task(
            family, seed, given.limit, peer
        )
        for family, seed, peer in product(FAMILIES, given.seeds, (None, given.peer))
    }
    known = kept_rows(given.rows, tasks, lambda own: on_own_cores(measure, own, given.jobs))
    heading(
        "Costs on pairs",
        "Problem",
        "Our cost",
        "Proved",
        "Seconds",
        "Its cost",
        "Proved",
        "Seconds",
    )
    pairs = [(key, known[key], known[key.replace("ours", "toulbar2")]) for key in list(tasks)[::2]]
    for key, ours, its in pairs:
        row(key.split()[0], *ours, *its)
    heading("In all", "", "Proved", "Better cost")
    for name, own, other in (("We", 1, 2), ("toulbar2", 2, 1)):
        costs = (
            [np.inf if pair[side][0] is None else pair[side][0] for side in (own, other)]
            for pair in pairs
        )
        row(name, sum(pair[own][1] for pair in pairs), sum(one < rival for one, rival in costs))


if __name__ == "__main__":
    main()
