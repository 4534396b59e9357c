"""Costs on pairs: optima, bounds and optimal values equal brute force or dynamic programming."""

import random
from fractions import Fraction
from itertools import combinations, islice, permutations

import numpy as np
import pytest
from priced import Priced
from xcsp3 import filter_instance, search_on

from maxrpc_plugin import Network, Solver
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin.adapters.xcsp3.reader import read

IS_AUDITED = hasattr(native, "audited")
# With the second, search turns between subtrees at once. With the third, it never eliminates.
PRESETS = [[], ["RESTLESS"], ["ALWAYS_LEARN"], ["RESTLESS", "ALWAYS_LP"]]


def cases(monkeypatch, thorough, first, count):
    for seed in range(first, first + count * (25 if thorough else 1)):
        with monkeypatch.context() as patch:
            for name in PRESETS[seed % len(PRESETS)]:
                patch.setenv(f"MAXRPC_{name}", "1")
            print("seed", seed)
            yield Priced(seed), random.Random(seed)


def runs_of_the_network(result):
    return result.statistics.get("propagations", {}).get("cost network", 0)


def check(problem, sign, result):
    optimum = problem.optimum(sign)
    if result.complete:
        assert (result.objective, result.bound) == (optimum, optimum)
    elif result.bound is not None and optimum is not None:
        assert sign * result.bound <= sign * optimum
    if result.solution:
        assert problem.cost_of(result.solution) == result.objective


def test_functions(monkeypatch, thorough, kernel):
    used = 0
    for problem, rng in cases(monkeypatch, thorough, 0, 16):
        sign, workers = rng.choice([1, -1]), rng.choice([None, None, 2])
        for nodes in (rng.randrange(1, 30), None):
            solver = Solver(problem.network(), node_limit=nodes, workers=workers)
            result = (solver.maximize if sign < 0 else solver.minimize)(problem.terms())
            check(problem, sign, result)
        assert result.complete
        used += runs_of_the_network(result) > 0
    assert used > 10


def test_however_they_are_written(monkeypatch, thorough):
    used = 0
    for problem, rng in cases(monkeypatch, thorough, 1000, 20):
        sign = rng.choice([1, -1])
        instance = read(problem.xcsp3(sign), "priced")
        result = search_on(instance, seed=rng.randrange(3)).first().answer()
        assert result.complete
        check(problem, sign, result)
        used += runs_of_the_network(result) > 0
        if result.solution:
            kept = filter_instance(instance, "optimal").domains
            assert {x: list(kept[x]) for x in problem.names} == problem.optimal_values(sign)
    assert used > 12


def test_choices_ranks_and_alternatives(monkeypatch, thorough):
    for problem, rng in cases(monkeypatch, thorough, 2000, 12):
        solver, terms = Solver(problem.network()), problem.terms()
        cheapest = np.sort(problem.costs[problem.is_solution])[:6].tolist()
        assert [*map(problem.cost_of, islice(solver.alternatives(terms), 6))] == cheapest
        for i in rng.sample(range(len(problem.names)), 3):
            a = rng.randrange(len(problem.values[i]))
            costs = problem.costs.take(a, i)[problem.is_solution.take(a, i)]
            result = solver.minimize(terms, given={problem.names[i]: problem.values[i][a]})
            assert result.objective == (costs.min() if costs.size else None)
        if cheapest:
            first, costs = problem.costs, problem.terms(lambda cost: cost % 5)
            second = sum(problem._spread(scope, own % 5) for scope, own in problem.functions)
            ties = np.broadcast_to(second, first.shape)[
                problem.is_solution & (first == cheapest[0])
            ]
            assert solver.minimize(terms, costs).objectives == [cheapest[0], ties.min()]


@pytest.mark.parametrize("seed", [2063, 2135, 2167])
def test_a_nogood_with_a_bound_and_a_value_of_one_variable(seed, monkeypatch):
    """A run that halves a domain and then assigns it leaves such a nogood at its restart."""
    monkeypatch.setenv("MAXRPC_RESTLESS", "1")
    monkeypatch.setenv("MAXRPC_ALWAYS_LP", "1")
    problem = Priced(seed)
    found = islice(Solver(problem.network()).alternatives(problem.terms()), 2)
    assert [*map(problem.cost_of, found)] == np.sort(problem.costs[problem.is_solution])[
        :2
    ].tolist()


def test_costs_that_take_several_digits(monkeypatch, thorough):
    """Each is a fraction with a long denominator, so that every digit has a network."""
    tiny = Fraction(1, 3**45)
    for problem, _ in cases(monkeypatch, thorough, 3000, 4):
        terms = problem.terms(lambda cost: cost + tiny * (cost % 3))
        second = sum(problem._spread(scope, own % 3) for scope, own in problem.functions)
        if (optimum := problem.optimum(1)) is not None:
            is_best = problem.is_solution & (problem.costs == optimum)
            least = int(np.broadcast_to(second, is_best.shape)[is_best].min())
            assert Solver(problem.network()).minimize(terms).objective == optimum + tiny * least


def band(seed, length, width, size):
    """Each variable has costs with the few before it. Returns the terms and their optimum."""
    rng, terms, least = np.random.default_rng(seed), [], np.zeros([size] * width, int)
    for x in range(width, length):
        least = np.repeat(least[..., None], size, -1)
        for back in range(width):
            table = rng.integers(0, 9, (size, size))
            terms.append((table.item, [x - width + back, x]))
            least += table.reshape([size if k in (back, width) else 1 for k in range(width + 1)])
        least = least.min(0)
    network = Network()
    network.add_variables(range(length), range(size))
    return network, terms, least.min()


@pytest.mark.parametrize(("length", "width", "size"), [(400, 1, 12), (150, 4, 4), (120, 11, 2)])
def test_a_narrow_network_takes_hardly_any_search(length, width, size):
    network, terms, optimum = band(0, length // (8 if IS_AUDITED else 1), width, size)
    result = Solver(network, node_limit=3000).minimize(terms)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("seed", range(3))
def test_best_first_search_raises_the_bound_to_the_optimum(seed, monkeypatch):
    monkeypatch.setenv("MAXRPC_RESTLESS", "1")
    network, terms, optimum = band(seed, 18, 7, 4)
    results = [Solver(network, node_limit=nodes).minimize(terms) for nodes in (20, 200, None)]
    bounds = [own.bound for own in results]
    assert bounds[0] < bounds[1] <= bounds[2] == optimum == results[2].objective
    assert results[2].statistics["work"]["best first"] > 0.2


@pytest.mark.parametrize("preset", ["ALWAYS_LEARN", "RESTLESS"])
def test_a_crowded_colouring_that_no_bound_settles(preset, monkeypatch, thorough):
    monkeypatch.setenv(f"MAXRPC_{preset}", "1")
    conflicts = triangles = 0
    for seed in range(200 if thorough else 6):
        rng, network, names = random.Random(seed), Network(), range(10)
        network.add_variables(names, range(3))
        costs, terms = np.zeros([3] * 10, int), []
        for x, y in combinations(names, 2):
            table = rng.randrange(6) * np.eye(3, dtype=int) + (rng.random() < 0.2) * np.tri(
                3, dtype=int
            )
            terms.append((table.item, [x, y]))
            costs += table.reshape([3 if k in (x, y) else 1 for k in names])
        result = Solver(network).minimize(terms)
        assert (result.status, result.objective) == ("optimal", costs.min())
        conflicts += result.statistics["learnt_nogoods" if "LEARN" in preset else "conflicts"]
        triangles += "triangles" in result.statistics["work"]
    assert conflicts > 100 and (triangles or preset != "RESTLESS")


def test_triangles_settle_what_edac_leaves_open():
    """Every pair has random costs, so that no order of elimination is narrow."""
    rng, network, names = np.random.default_rng(0), Network(), range(14)
    network.add_variables(names, range(24))
    terms = [(rng.integers(0, 1000, 24).item, [x]) for x in names]
    terms += [(rng.integers(0, 150, (24, 24)).item, own) for own in combinations(names, 2)]
    result = Solver(network).minimize(terms)
    assert result.status == "optimal" and result.statistics["work"]["triangles"] > 0.1


def test_values_that_must_differ_are_swapped():
    rng, size = np.random.default_rng(0), 7
    flows, distances = rng.integers(0, 9, (2, size, size)).tolist()
    pairs, network = list(permutations(range(size), 2)), Network()
    network.add_variables(range(size), range(size))
    network.add_all_different(range(size))
    terms = [(lambda a, b: distances[a][b], [x, y], flows[x][y]) for x, y in pairs]
    costs = (
        sum(flows[x][y] * distances[own[x]][own[y]] for x, y in pairs)
        for own in permutations(range(size))
    )
    assert Solver(network).minimize(terms).objective == min(costs)


def test_a_repair_that_gives_up_many_constraints_is_proved(monkeypatch):
    monkeypatch.setattr("maxrpc_plugin._questions.repairing._FIRST_NODES", 0)
    rng, network, names = random.Random(0), Network(), range(9)
    network.add_variables(names, "abc")
    violations, weights = np.zeros([3] * 9, int), {}
    for x, y in combinations(names, 2):
        allowed = np.array(rng.choices([0, 0, 1], k=9), bool).reshape(3, 3)
        rows = [("abc"[a], "abc"[b]) for a, b in zip(*allowed.nonzero())]
        name = f"rule {x}{y}"
        if x % 3 == 0:
            network.add_table([x, y], rows, name=name)
        elif x % 3 == 1:
            network.add_predicate([x, y], lambda *row, rows=rows: row in rows, name=name)
        else:
            network.add_matrix(x, y, allowed, name=name)
        weights[name] = rng.choice([1, 2, 5])
        violations += weights[name] * ~allowed.reshape([3 if k in (x, y) else 1 for k in names])
    result = Solver(network).repair(weights)
    assert (result.status, result.objective) == ("optimal", violations.min())
    assert runs_of_the_network(result) and list(result.solution) == list(names)
