"""`maximize` beside what python-constraint's users do: list every solution, and keep the best.

The host has the faster of its backtracking solvers. Each run is a process of its own, and is timed
from a problem that has been stated. Where the host runs out of time, the ratio is a lower bound.
"""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Callable
from itertools import combinations, pairwise
from multiprocessing import get_context
from typing import Any

import constraint as host
from measuring import geometric_mean, heading, row, use_one_core

from maxrpc_plugin.adapters.python_constraint import maximize

Case = tuple[Any, Any, Callable[[dict[Any, Any]], Any]]  # With the objective as its users write it.


def weighted(problem: Any, weights: dict[Any, Any]) -> Case:
    return problem, weights, lambda s: sum(weight * s[x] for x, weight in weights.items())


def summed(problem: Any, functions: list[Any]) -> Case:
    return problem, functions, lambda s: sum(f(*[s[x] for x in scope]) for f, scope in functions)


def knapsack(rng: random.Random) -> Case:
    problem, sizes = host.Problem(), [rng.randint(5, 40) for _ in range(22)]
    problem.addVariables(range(22), [0, 1])
    problem.addConstraint(host.MaxSumConstraint(sum(sizes) // 2, sizes), range(22))
    return weighted(problem, {x: round(rng.uniform(1, 50), 2) for x in range(22)})


def sweets(rng: random.Random) -> Case:
    problem = host.Problem()
    problem.addVariables("abcde", range(40))
    for limit in (3000, 2500):
        amounts = [rng.randint(15, 60) for _ in range(5)]
        problem.addConstraint(host.MaxSumConstraint(limit // 2, amounts), "abcde")
    return weighted(problem, {x: rng.randint(10, 30) / 10 for x in "abcde"})


def assignment(rng: random.Random) -> Case:
    problem, jobs = host.Problem(), [f"job {j}" for j in range(9)]
    problem.addVariables(range(9), jobs)
    problem.addConstraint(host.AllDifferentConstraint())
    skills = [{job: rng.randint(1, 99) for job in jobs} for _ in range(9)]
    return summed(problem, [(skills[x].get, [x]) for x in range(9)])


def seating(rng: random.Random) -> Case:
    problem = host.Problem()
    problem.addVariables(range(9), range(9))
    problem.addConstraint(host.AllDifferentConstraint())
    liking = {pair: rng.randint(0, 20) for pair in combinations(range(9), 2)}

    def beside(left: int, right: int) -> int:
        return liking[min(left, right), max(left, right)]

    return summed(problem, [(beside, pair) for pair in pairwise(range(9))])


def timetable(rng: random.Random) -> Case:
    """With soft constraints."""
    problem, pairs = host.Problem(), rng.sample(list(combinations(range(12), 2)), 45)
    problem.addVariables(range(12), range(5))
    for pair in pairs[:22]:
        problem.addConstraint(lambda a, b: a != b, pair)
    return summed(problem, [(lambda a, b: abs(a - b) > 1, pair) for pair in pairs[22:]])


def box(_: random.Random) -> Case:
    problem = host.Problem()
    problem.addVariables("abc", range(1, 120))
    problem.addConstraint(host.MaxSumConstraint(400, [2, 3, 1]), "abc")
    return (
        problem,
        "a * b * c - 7 * (c // 2)",
        lambda s: s["a"] * s["b"] * s["c"] - 7 * (s["c"] // 2),
    )


MODELS = knapsack, sweets, assignment, seating, timetable, box


def timed(model: Callable[[random.Random], Case], solver: Any) -> tuple[float, float]:
    problem, objective, value = model(random.Random(0))
    started = time.perf_counter()
    if solver is None:
        best = maximize(problem, objective).objective
    else:
        problem.setSolver(solver())
        best = max(map(value, problem.getSolutionIter()))
    return time.perf_counter() - started, round(best, 6)


def within(limit: float, *task: Any) -> tuple[float, float | None]:
    with get_context("fork").Pool(1) as pool:
        pending = pool.apply_async(timed, task)
        pending.wait(limit)
        return pending.get() if pending.ready() else (limit, None)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--limit", type=float, default=30, help="seconds for each run")
    limit = options.parse_args().limit
    use_one_core()
    stock = {host.BacktrackingSolver, type(host.Problem().getSolver())}
    heading("Seconds", "model", "listing", "maximize", "ratio", "the same optimum")
    ratios = []
    for model in MODELS:
        listing, theirs = min((within(limit, model, own) for own in stock), key=lambda r: r[0])
        seconds, ours = within(limit, model, None)
        ratios.append(listing / seconds)
        agreement = "unknown" if theirs is None else ours == theirs
        row(model.__name__, listing, f"{seconds:.3f}", round(ratios[-1]), agreement)
    print(f"\nGeometric mean: {geometric_mean(ratios):.0f}")


if __name__ == "__main__":
    main()
