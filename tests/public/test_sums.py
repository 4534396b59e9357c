"""`add_sum`, objectives, and `Propagator` on larger constraints."""

import operator
import random
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import pytest

from maxrpc_plugin import MaxRPCError, Network, Propagator, filter_domains, iter_solutions, solve

OPERATORS = dict(zip(["<", "<=", "==", "!=", ">=", ">"], ["lt", "le", "eq", "ne", "ge", "gt"]))


def dot(factors, names, row):
    return sum(factor * row[x] for factor, x in zip(factors, names))


def random_network(seed):
    """Its domains are out of order and have holes. Also returns its solutions."""
    rng, network = random.Random(seed), Network()
    domains = [rng.choice([range(-2, 3), rng.sample(range(-4, 5), 4)]) for _ in range(4)]
    for x, values in enumerate(domains):
        network.add_variable(x, values)
    rows = list(product(*domains))
    for _ in range(2):
        names, factors = rng.choices(range(4), k=4), rng.choices(range(-3, 4), k=4)
        sign, bound = rng.choice(list(OPERATORS)), rng.randint(-4, 4)
        network.add_sum(names, sign, bound, factors)
        rows = [
            row
            for row in rows
            if getattr(operator, OPERATORS[sign])(dot(factors, names, row), bound)
        ]
    table = {row[1:] for row in rng.choices(list(product(*domains)), k=20)}
    network.add_table([1, 2, 3], table, allowed=seed % 2 == 0)
    network.add_predicate([0, 1, 2], lambda a, b, c: a * b != c)
    return network, [r for r in rows if (r[1:] in table) == (seed % 2 == 0) and r[0] * r[1] != r[2]]


@pytest.mark.parametrize(
    "options",
    [{}, {"level": "ac"}, {"level": "maxrpc"}, {"engine": "python"}, {"workers": 2}],
    ids=str,
)
def test_sums_and_objectives_against_brute_force(options, thorough):
    for seed in range(60 if thorough else 20):
        network, rows = random_network(seed)
        assert sorted(tuple(s.values()) for s in iter_solutions(network, **options)) == sorted(rows)
        assert all(
            v in filter_domains(network).domains[x] for row in rows[:3] for x, v in enumerate(row)
        )
        for aim, best in ((network.minimize, min), (network.maximize, max)):
            aim([0, 2, 3, 0], [2, -3, 1, 1])
            result = solve(network, **options)
            expected = best((dot([3, -3, 1], [0, 2, 3], row) for row in rows), default=None)
            assert (result.status, result.objective) == ("optimal" if rows else "unsat", expected)
        costs = [dot([3, -3, 1], [0, 2, 3], s) for s in iter_solutions(network, **options)]
        assert costs == sorted(set(costs)) and costs[-1:] == [expected] * bool(rows)


@pytest.mark.parametrize("level", ["ac", "lmaxrpc", "maxrpc"])
def test_a_search_of_ones_own_needs_no_checks(level):
    def explore(propagator, x):
        if x == 4:
            yield tuple(propagator.domain(y)[0] for y in range(4))
        for value in propagator.domain(x) if x < 4 else ():
            propagator.push()
            if propagator.assign(x, value):
                yield from explore(propagator, x + 1)
            propagator.pop()

    for seed in range(60):
        network, rows = random_network(seed)
        assert sorted(explore(Propagator(network, level), 0)) == sorted(rows)


def test_vast_ranges_are_searched_by_their_bounds():
    network = Network()
    network.add_variables("xyz", range(10**12))
    network.add_sum("xy", "<=", -(10**9), [1, -1])
    network.add_sum("xyz", "==", 10**12 + 7, [1, 1, 2])
    network.add_sum("x", ">=", 123_456_789)
    network.add_all_different("xyz")
    network.maximize("z")
    result = solve(network, node_limit=10_000)
    assert (result.status, result.objective) == ("optimal", (10**12 + 7 - 10**9) // 2 - 123_456_789)


def knapsack(items):
    rng, network = random.Random(1), Network()
    weights = [rng.randrange(1000, 2000) for _ in range(items)]
    network.add_variables(range(items), [0, 1])
    network.add_sum(range(items), "<=", sum(weights) // 2, weights)
    network.maximize(range(items), [weight + 100 for weight in weights])
    return network


def test_a_limit_gives_the_best_so_far():
    result = solve(knapsack(80), node_limit=2000)
    assert (result.status, result.complete, result.nodes) == ("sat", False, 2000)
    assert result.objective > 0 and str(result.objective) in result._repr_html_()
    assert not solve(knapsack(80), time_limit=0.005).complete


def test_processes_share_the_bound():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        shared = solve(knapsack(21), executor=pool)
    assert (shared.status, shared.objective) == ("optimal", solve(knapsack(21)).objective)


def test_a_solution_that_a_constraint_rejects_is_never_reported():
    network, answers = Network(), iter([True, True])
    network.add_variable("x", [0, 1])
    network.add_predicate("x", lambda x: next(answers, False), name="fickle")
    with pytest.raises(MaxRPCError, match="violates fickle on x"):
        solve(network)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n: n.add_sum("xy", "=<", 1), "no operator '=<'; choose from <, <="),
        (lambda n: n.add_sum("xy", "<", "1"), "must be a finite real number"),
        (lambda n: n.add_sum("xy", "<", 1, [1]), "has 1 coefficient"),
        (lambda n: n.add_sum("xs", "<", 1), "'s' cannot be in a sum"),
        (lambda n: n.minimize("xy", [1, float("nan")]), "each coefficient"),
        (lambda n: n.maximize("xw"), "no variable 'w'"),
        (lambda n: n.minimize("x") or solve(n, count=True), "without an objective"),
        (
            lambda n: n.add_sum("vx", "!=", 6, [9, 2], "big") or solve(n),
            "big on v, x: its values could",
        ),
        (
            lambda n: n.minimize("vx", [9, 3]) or solve(n),
            "the objective on v, x: its values could",
        ),
    ],
)
def test_mistakes_are_named(mistake, message):
    network = Network()
    network.add_variables("xy", range(-(10**6), 10**6))
    network.add_variable("s", "ab")
    network.add_variable("v", range(-(2**60), 2**60))
    with pytest.raises(MaxRPCError, match=message):
        mistake(network)
