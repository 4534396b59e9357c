"""Sums of real numbers and of long integers, beside the same sums of small integers."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable
from typing import Any

import constraint as host
from measuring import geometric_mean, heading, row, use_one_core

from maxrpc_plugin import Network, solve
from maxrpc_plugin.adapters.python_constraint import count_solutions, maximize

UNITS = {"1/2": 0.5, "1/3": 1 / 3, "0.1": 0.1, "pi": math.pi, "1e17": 10**17}
_rng = random.Random(1)
WEIGHTS = [_rng.randint(10, 99) for _ in range(30)]
PROFITS = [weight + _rng.randint(1, 20) for weight in WEIGHTS]
KNAPSACK = [0, 1], WEIGHTS, 800, PROFITS
WIDE = range(100_000), [7, 14, 3], 100_003, [3, 5, 1]


def in_a_network(unit: Any, values: Any, weights: list[int], most: int, profits: list[int]) -> None:
    network, items = Network(), range(len(weights))
    network.add_variables(items, values)
    network.add_sum(items, "<", most * unit, [weight * unit for weight in weights])
    network.maximize(items, [profit * unit for profit in profits])
    assert solve(network).complete


def in_a_problem(unit: Any, values: Any, weights: list[int], most: int, profits: list[int]) -> None:
    problem = host.Problem()
    problem.addVariables(range(len(weights)), values)
    problem.addConstraint(host.MaxSumConstraint(most * unit, [weight * unit for weight in weights]))
    assert maximize(problem, dict(enumerate(profits))).complete


def counted(unit: Any, as_a_string: bool) -> None:
    problem, names = host.Problem(), "abcdefgh"
    problem.addVariables(names, [value * unit for value in range(6)])
    text = f"{' + '.join(names)} < {18 * unit}"
    problem.addConstraint(text if as_a_string else host.MaxSumConstraint(18 * unit))
    count_solutions(problem)


MODELS: dict[str, Callable[[Any], None]] = {
    "Network, knapsack": lambda unit: in_a_network(unit, *KNAPSACK),
    "Network, ranges of 100,000": lambda unit: in_a_network(unit, *WIDE),
    "python-constraint, knapsack": lambda unit: in_a_problem(unit, *KNAPSACK),
    "python-constraint, ranges of 100,000": lambda unit: in_a_problem(unit, *WIDE),
    "python-constraint, count under a class": lambda unit: counted(unit, False),
    "python-constraint, count under a string": lambda unit: counted(unit, True),
}


def seconds(model: Callable[[Any], None], unit: Any) -> float:
    """The best of three."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        model(unit)
        times.append(time.perf_counter() - started)
    return min(times)


def main() -> None:
    use_one_core()
    heading("Time with all numbers in a unit, over that with integers", "model", "seconds", *UNITS)
    ratios = []
    for name, model in MODELS.items():
        plain = seconds(model, 1)
        ratios.append([seconds(model, unit) / plain for unit in UNITS.values()])
        row(name, f"{plain:.3f}", *ratios[-1])
    row("geometric mean", "", *map(geometric_mean, zip(*ratios)))


if __name__ == "__main__":
    main()
