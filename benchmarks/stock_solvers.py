"""MaxRPCSolver beside python-constraint's own backtracking solvers, tabulation included."""

from __future__ import annotations

import argparse
import random
import signal
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, product
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection
from typing import Any

import constraint as host
from generators import latin_square
from measuring import geometric_mean, heading, row, use_one_core

from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, with_maxrpc

Model = Callable[[Any], None]


def queens(n: int, problem: Any) -> None:
    problem.addVariables(range(n), range(n))
    for i, j in combinations(range(n), 2):
        problem.addConstraint(lambda a, b, gap=j - i: a != b and abs(a - b) != gap, (i, j))


def latin_completion(order: int, holes: int, problem: Any) -> None:
    rng = random.Random(1)
    square, cells = latin_square(order, rng), list(product(range(order), repeat=2))
    empty = set(rng.sample(cells, holes))
    for i, j in cells:
        problem.addVariable((i, j), range(order) if (i, j) in empty else [square[i][j]])
    for i in range(order):
        problem.addConstraint(host.AllDifferentConstraint(), [(i, j) for j in range(order)])
        problem.addConstraint(host.AllDifferentConstraint(), [(j, i) for j in range(order)])


def langford(n: int, problem: Any) -> None:
    problem.addVariables(range(2 * n), range(2 * n))
    problem.addConstraint(host.AllDifferentConstraint())
    for k in range(n):
        problem.addConstraint(lambda a, b, gap=k + 2: b - a == gap, (2 * k, 2 * k + 1))


def colouring(n: int, edges: int, colours: int, problem: Any) -> None:
    problem.addVariables(range(n), range(colours))
    for edge in random.Random(1).sample(list(combinations(range(n), 2)), edges):
        problem.addConstraint(lambda a, b: a != b, edge)


def random_tables(n: int, d: int, edges: int, tightness: float, problem: Any) -> None:
    rng = random.Random(1)
    problem.addVariables(range(n), range(d))
    for edge in rng.sample(list(combinations(range(n), 2)), edges):
        banned = {pair for pair in product(range(d), repeat=2) if rng.random() < tightness}
        problem.addConstraint(lambda a, b, banned=banned: (a, b) not in banned, edge)


def coins(total: float, values: list[float], problem: Any) -> None:
    for value in values:
        problem.addVariable(value, range(round(total / value) + 1))
    problem.addConstraint(host.ExactSumConstraint(total, values), values)


def tuning_space(problem: Any) -> None:
    powers = [2**k for k in range(8)]
    problem.addVariables(["bx", "by"], [*powers, 24, 48, 96, 192])
    problem.addVariables(["tx", "ty"], range(1, 9))
    problem.addVariables(["unroll", "vector"], powers[:4])
    problem.addVariables(["shared", "prefetch"], [0, 1])
    problem.addConstraint(lambda x, y: 32 <= x * y <= 1024, ["bx", "by"])
    problem.addConstraint(lambda t, v: t % v == 0, ["tx", "vector"])
    problem.addConstraint(lambda x, y, u: x * y * u <= 96, ["tx", "ty", "unroll"])
    problem.addConstraint(
        lambda x, y, s, t, shared, ahead: (
            not shared or (x * s + 2) * (y * t + 2) * (1 + ahead) <= 8192
        ),
        ["bx", "by", "tx", "ty", "shared", "prefetch"],
    )


def wide_predicate(problem: Any) -> None:
    problem.addVariables(range(6), range(10))
    problem.addConstraint(lambda *digits: sum(d**3 for d in digits) % 37 == 1)


def huge_predicate(problem: Any) -> None:
    problem.addVariables("xyz", range(3000))
    problem.addConstraint(lambda x, y: (x * y) % 1009 == 7, "xy")
    problem.addConstraint(lambda y, z: (y + z * z) % 1013 == 5, "yz")


# Each model, and whether all its solutions are wanted.
GROUPS: dict[str, dict[str, tuple[Model, bool]]] = {
    "Binary and AllDifferent": {
        "11 queens, all": (partial(queens, 11), True),
        "Latin square completion, order 18": (partial(latin_completion, 18, 140), False),
        "Langford 9, none": (partial(langford, 9), True),
        "4-colouring of 70 vertices": (partial(colouring, 70, 310, 4), False),
        "random tables, 28 variables": (partial(random_tables, 28, 10, 190, 0.26), True),
    },
    "Sums and wide predicates": {
        "coin change, all": (partial(coins, 400, [1, 5, 10, 25, 50, 100]), True),
        "coin change in floats, all": (partial(coins, 3.0, [0.01, 0.05, 0.1, 0.5, 1.0]), True),
        "tuning space, all": (tuning_space, True),
        "one predicate on six variables, all": (wide_predicate, True),
    },
    "Too easy to gain on": {
        "8 queens, first": (partial(queens, 8), False),
        "two huge predicates, first": (huge_predicate, False),
    },
}


def _solve(model: Model, every: bool, solver: Any, limit: float, reply: Connection) -> None:
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        model(problem := host.Problem(solver))
        signal.setitimer(signal.ITIMER_REAL, limit)  # It kills: compiled solvers heed no handler.
        started = time.perf_counter()
        count = len(problem.getSolutions()) if every else int(bool(problem.getSolution()))
        times.append(time.perf_counter() - started)
    reply.send((min(times), count))


def timed(model: Model, every: bool, solver: Any, limit: float) -> tuple[float, int | None]:
    """The best of up to three runs, and the number of solutions unless time ran out."""
    answers, reply = Pipe(duplex=False)
    process = get_context("fork").Process(target=_solve, args=(model, every, solver, limit, reply))
    process.start()
    process.join()
    assert process.exitcode in (0, -signal.SIGALRM)
    return answers.recv() if answers.poll() else (limit, None)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--limit", type=float, default=20, help="seconds for each run")
    limit = options.parse_args().limit
    use_one_core()
    names = "BacktrackingSolver", "OptimizedBacktrackingSolver"
    stock = [getattr(host, name)() for name in names if hasattr(host, name)]
    ours = {level: MaxRPCSolver(level) for level in ("ac", "lmaxrpc", "auto")}
    ours["with_maxrpc"] = with_maxrpc()
    for title, models in GROUPS.items():
        heading(
            f"{title}: times as fast as the better stock solver",
            "model",
            "solutions",
            "stock seconds",
            *ours,
        )
        gains = []
        for name, (model, every) in models.items():
            best = min(timed(model, every, solver, limit)[0] for solver in stock)
            runs = [timed(model, every, solver, limit) for solver in ours.values()]
            (count,) = {count for _, count in runs} - {None} or {0}
            gains.append([best / seconds for seconds, _ in runs])
            row(name, f"{count:,}", f"{best:.3g}" + " or more" * (best >= limit), *gains[-1])
        row("geometric mean", "", "", *map(geometric_mean, zip(*gains)))


if __name__ == "__main__":
    main()
