"""Sums and objectives of any real numbers, held to brute force in fractions."""

import math
import operator
import pickle
import random
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from maxrpc_plugin import MaxRPCError, Network, filter_domains, iter_solutions, solve

NUMBERS = {
    "decimals": lambda rng: rng.randrange(-30, 30) / 10,
    "computed": lambda rng: rng.randrange(-9, 9) * 0.1 + 0.2,
    "long": lambda rng: rng.uniform(-1, 1) ** 3,
    "far apart": lambda rng: rng.choice([1, -1, 3]) * 10.0 ** rng.choice([-30, -9, 0, 16, 40]),
    "fractions": lambda rng: Fraction(rng.randrange(-9, 9), rng.choice([1, 3, 7, 2**61 - 1])),
    "huge": lambda rng: rng.choice([-1, 1]) * 10**25 + rng.randrange(3),
    "thirds": lambda rng: rng.randrange(-9, 9) / rng.choice([3, 7]),
    "nineteen digits": lambda rng: rng.randrange(-9, 9) * 10**17 + rng.randrange(2),
    "others": lambda rng: rng.choice([Decimal("1.10"), np.float32(0.1), np.int8(-100), True]),
}
TESTS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}


def weighed(factors, row):
    return sum(Fraction(str(+f)) * Fraction(str(+v)) for f, v in zip(factors, row))


def random_network(kind, seed):
    rng, network, number = random.Random(f"{kind} {seed}"), Network(), NUMBERS[kind]
    columns = [
        list({number(rng) if seed % 3 == x else rng.randrange(-4, 5): 0 for _ in range(4)})
        for x in range(4)
    ]
    for x, values in enumerate(columns):
        network.add_variable(x, values)
    factors, test = [number(rng) for _ in range(4)], rng.choice([*TESTS])
    bound = weighed(factors, map(rng.choice, columns))
    network.add_sum(range(4), test, bound, factors)
    holds = getattr(operator, TESTS[test])
    return network, rng, [row for row in product(*columns) if holds(weighed(factors, row), bound)]


@pytest.mark.parametrize("kind", NUMBERS)
def test_sums_and_objectives(kind, thorough):
    for seed in range(300 if thorough else 15):
        network, rng, rows = random_network(kind, seed)
        assert {tuple(s.values()) for s in iter_solutions(network)} == set(rows), seed
        weights, pick = [NUMBERS[kind](rng) for _ in range(4)], rng.choice([min, max])
        (network.minimize if pick is min else network.maximize)(range(4), weights)
        best = pick((weighed(weights, row) for row in rows), default=None)
        optimal = [row for row in rows if weighed(weights, row) == best]
        result = solve(pickle.loads(pickle.dumps(network)) if seed % 2 else network)
        filtered = filter_domains(network, "optimal")
        assert [set(own) for own in filtered.domains.values()] == [
            {row[x] for row in optimal} for x in range(4)
        ], seed
        for own in (result, filtered) if rows else ():
            assert tuple(own.solution.values()) in optimal, seed
            assert own.objective == own.bound == type(own.objective)(best), seed


def test_a_float_is_the_decimal_that_it_prints_as():
    network = Network()
    network.add_variables("ab", range(10**6))
    network.add_sum("ab", "==", 0.3, [0.1, 0.2])
    assert solve(network, count=True).solutions == 2
    network.minimize("ab", [0.1, 0.1])
    assert solve(network).objective == solve(network, engine="python").objective == 0.2
    network.maximize("ab", [Fraction(1, 3), 1])
    assert repr(solve(network).objective) == "Fraction(4, 3)"
    assert "at most 1, and 4/3 has been" in str(filter_domains(network, "optimal").explain("a", 3))


def test_a_bound_lies_beyond_the_optimum_when_search_is_cut_short():
    rng, network = random.Random(1), Network()
    network.add_variables(range(14), [0, 1])
    network.add_sum(range(14), "<=", 3.3, [rng.random() for _ in range(14)])
    network.maximize(range(14), [rng.random() ** 9 for _ in range(14)])
    best = solve(network).objective
    results = [solve(network, node_limit=nodes) for nodes in range(1, 200, 7)]
    assert all((r.objective or 0) <= best <= r.bound for r in results)
    assert any(r.objective != r.bound for r in results)


@pytest.mark.parametrize("kind", NUMBERS)
def test_sums_on_long_ranges(kind, thorough):
    """Other constraints leave a few values, which the weights and digits know nothing of."""
    for seed in range(200 if thorough else 10):
        rng, network = random.Random(f"{kind} {seed}"), Network()
        starts = [rng.choice([-2, 10**4, 10**8]) for _ in range(3)]
        columns = [*(range(start, start + 4) for start in starts), [0.5, 1 / 3, -2]]
        network.add_variables(range(3), range(-(10**9), 10**9))
        network.add_variable(3, columns[3])
        for x, start in enumerate(starts):
            network.add_sum([x], ">=", start)
            network.add_sum([x], "<", start + 4)
        factors, test = [NUMBERS[kind](rng) for _ in range(4)], rng.choice([*TESTS])
        bound, holds = weighed(factors, map(rng.choice, columns)), getattr(operator, TESTS[test])
        network.add_sum(range(4), test, bound, factors)
        rows = {row for row in product(*columns) if holds(weighed(factors, row), bound)}
        assert {tuple(s.values()) for s in iter_solutions(network)} == rows, seed
        kept = filter_domains(network).domains
        assert all(value in kept[x] for row in rows for x, value in enumerate(row)), seed
        network.minimize(range(4), weights := [NUMBERS[kind](rng) for _ in range(4)])
        solution = solve(network).solution
        assert (solution and weighed(weights, solution.values())) == min(
            (weighed(weights, row) for row in rows), default=None
        ), seed


@pytest.mark.parametrize("unit", [1, 0.5, 1 / 3, 0.1, math.pi, 10**18])
def test_any_unit_takes_about_as_many_nodes(unit):
    network = Network()
    network.add_variables("abc", range(10**5))
    network.add_sum("abc", "<", 100_003.5 * unit, [7 * unit, 14 * unit, 3 * unit])
    network.maximize("abc", [3 * unit, 5 * unit, unit])
    result = solve(network, node_limit=30_000)
    assert (result.status, result.solution) == ("optimal", {"a": 14_286, "b": 0, "c": 0})


def test_a_cost_beyond_a_float_is_infinite():
    network = Network()
    network.add_variables("abc", [0, 1])
    network.add_sum("abc", ">=", 2)
    network.minimize("abc", [sys.float_info.max] * 3)
    result = solve(network)
    assert (sum(result.solution.values()), result.objective) == (2, math.inf)


def test_weights_that_are_far_apart():
    network = Network()
    network.add_variables("ab", [0, 5, 10**15])
    network.add_sum("ab", ">=", 5)
    network.minimize("ab", [1e100, 1 / 3])
    assert solve(network).solution == {"a": 0, "b": 5}
    network.add_variables(range(3), range(10**6))
    with pytest.raises(MaxRPCError, match="too far apart"):
        network.minimize(range(3), [3**2000, 5**1365, 7**1129])
