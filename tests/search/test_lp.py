"""The linear relaxation: it loses no solution whatever its solver says, and it does its job."""

import random
from itertools import product

import pytest
from cases import CASES, random_instance
from regimes import in_each_regime
from xcsp3 import brute_force

from maxrpc_plugin import Network, filter_domains, iter_solutions, solve
from maxrpc_plugin._basics import Options
from maxrpc_plugin._engines.highs import HighsSolver
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

OPERATORS = {"<=": int.__le__, ">=": int.__ge__, "==": int.__eq__}
large = pytest.mark.skipif(hasattr(native, "audited"), reason="the audit is too slow for it")


@pytest.fixture(params=["", "MAXRPC_ALWAYS_LEARN", "MAXRPC_RESTLESS"])
def forced(request, monkeypatch):
    for name in filter(None, ("MAXRPC_ALWAYS_LP", request.param)):
        monkeypatch.setenv(name, "1")


def dot(factors, values):
    return sum(map(int.__mul__, factors, values))


class Program:
    """Random sums, each of which a hidden point nearly meets."""

    def __init__(self, seed, scales):
        rng = random.Random(seed)
        start = rng.choice([0, 0, -1, 100])
        self.domains = [
            sorted(rng.sample(range(start, start + 5), rng.choice([2, 2, 3, 4]))) for _ in range(7)
        ]
        point = list(map(rng.choice, self.domains))

        def factors():
            return [rng.randint(-4, 9) * rng.choice(scales) + rng.randint(0, 1) for _ in point]

        self.rows = []
        for operator in rng.choices(["<=", "<=", ">=", "=="], k=rng.randint(2, 4)):
            own = factors()
            self.rows.append((own, operator, dot(own, point) + rng.choice([0, 0, 0, 1, -1])))
        self.costs = factors()
        self.solutions = [
            values
            for values in product(*self.domains)
            if all(OPERATORS[operator](dot(own, values), b) for own, operator, b in self.rows)
        ]

    def network(self):
        network = Network()
        for x, values in enumerate(self.domains):
            network.add_variable(x, values)
        for factors, operator, bound in self.rows:
            network.add_sum(range(len(factors)), operator, bound, factors)
        return network

    def check(self):
        """Returns the statistics of optimising."""
        network = self.network()
        assert sorted(tuple(own.values()) for own in iter_solutions(network)) == self.solutions
        kept = filter_domains(network, "solutions").domains
        assert list(kept.values()) == [sorted({own[x] for own in self.solutions}) for x in kept]
        network.minimize(range(len(self.costs)), self.costs)
        best = min((dot(self.costs, own) for own in self.solutions), default=None)
        cut_short = solve(network, node_limit=2)
        assert best is None or cut_short.bound <= best
        result = solve(network)
        assert (result.objective, result.bound, result.complete) == (best, best, True)
        return result.statistics


@pytest.mark.parametrize("scales", [[1], [10**13], [1, 10**6, 10**14]], ids=str)
def test_sums_against_brute_force(forced, scales, thorough):
    runs = [Program(seed, scales).check() for seed in range(600 if thorough else 30)]
    assert len(scales) > 1 or sum(own["lp_refutations"] for own in runs) > 3
    assert sum(own["lp_solves"] > 0 for own in runs) > 10


def test_wrong_duals_lose_no_solution(forced, monkeypatch, thorough):
    rng, honest, lies = random.Random(0), HighsSolver.solve, []
    nonsense = [0.0, 1.0, -1.0, 1e-300, 1e300, float("inf"), float("nan")]

    def distorted(numbers):
        way = rng.choice(
            [float, float.__neg__, lambda v: v * rng.uniform(0.5, 2) + rng.gauss(0, 1)]
        )
        return [rng.choice(nonsense) if rng.random() < 0.03 else way(v) for v in numbers]

    def lying(self, *arguments):
        status, iterations, point, duals = honest(self, *arguments)
        lies.append(status)
        return (
            rng.choice([status, rng.randrange(5)]),
            iterations,
            distorted(point),
            distorted(duals),
        )

    monkeypatch.setattr(HighsSolver, "solve", lying)
    for seed in range(400 if thorough else 25):
        Program(seed, [1, 1000]).check()
    assert len(lies) > 100


@pytest.mark.parametrize("case", [case for case in CASES if case != "symbolic"])
def test_the_rows_of_each_constraint(case, monkeypatch, thorough):
    """A wrong row cuts off the optimum of some objective."""
    monkeypatch.setenv("MAXRPC_ALWAYS_LP", "1")
    for seed in range(60 if thorough else 3):
        text = random_instance(case, seed, objective="sum")
        model = read(text, "case").model
        costs = {model.objective.value(model.assignment(s)) for s in brute_force(text)} - {None}
        best = (max if model.objective.maximize else min)(costs, default=None)
        for _ in in_each_regime(monkeypatch):
            answer = SearchRun(read(text, "case").model, Options().for_search()).first().answer()
            assert (answer.objective, answer.complete) == (best, True), text


def knapsack(items, seed=0):
    """With its optimum, by dynamic programming."""
    rng, network = random.Random(seed), Network()
    weights = [rng.randint(10, 99) for _ in range(items)]
    profits, room = [weight + rng.randint(0, 30) for weight in weights], sum(weights) // 2
    network.add_variables(range(items), [0, 1])
    network.add_sum(range(items), "<=", room, weights)
    network.maximize(range(items), profits)
    best = [0] * (room + 1)
    for weight, profit in zip(weights, profits):
        best[weight:] = [max(old, less + profit) for old, less in zip(best[weight:], best)]
    return network, best[room]


def roster(needed):
    """Eight nurses can give 40 shifts in a week."""
    network, nurses, days = Network(), range(8), range(7)
    network.add_variables(product(nurses, days), [0, 1])
    for day in days:
        network.add_sum([(nurse, day) for nurse in nurses], ">=", needed[day])
    for nurse in nurses:
        network.add_sum([(nurse, day) for day in days], "<=", 5)
    return network


@large
@pytest.mark.parametrize("workers", [None, 2])
def test_a_knapsack_is_finished(workers):
    network, best = knapsack(70)
    result = solve(network, node_limit=10**6, workers=workers)
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)
    assert result.statistics["lp_solves"] > 0


@large
def test_runs_repeat():
    first, second = (solve(knapsack(90, 1)[0]) for _ in range(2))
    assert first.statistics == second.statistics and first.statistics["lp_solves"] > 0
    assert (first.nodes, first.solution) == (second.nodes, second.solution)


@large
def test_easy_models_and_the_plain_search_do_without():
    assert solve(knapsack(10)[0]).statistics["lp_solves"] == 0
    assert solve(knapsack(70)[0], search="plain", node_limit=200_000).statistics["lp_solves"] == 0


@large
def test_a_short_staffed_roster_has_a_conflict():
    found = filter_domains(roster([6] * 7))
    assert len(found.conflict(time_limit=60).constraints) == 15


@large
def test_the_level_solutions_reasons_about_sums_together():
    network = roster([6, 6, 6, 6, 6, 5, 5])
    network.add_variable("extra", [0, 1])
    network.add_sum([*((nurse, 6) for nurse in range(8)), "extra"], ">=", 5, [1] * 8 + [-1])
    found = filter_domains(network, "solutions", time_limit=60)
    assert found.complete and found.removed == {"extra": [1]}


@pytest.mark.parametrize("order", ["highspy, {}", "{}, highspy"])
def test_highs_shares_a_process_with_ortools(python, order):
    pytest.importorskip("ortools")
    done = python("-c", "import " + order.format("ortools.sat.python.cp_model"))
    assert done.returncode == 0, done.stderr


def test_search_goes_on_without_highs(python):
    program = """
import os, sys
os.environ["MAXRPC_ALWAYS_LP"], sys.modules["highspy"] = "1", None
from maxrpc_plugin import Network, solve
network = Network()
network.add_variables("abc", [0, 1, 2])
network.add_sum("abc", "<=", 4, [1, 2, 3])
network.maximize("abc")
print(solve(network).objective)
"""
    done = python("-c", program)
    assert done.stdout == "3\n" and "without the linear relaxation" in done.stderr


KNAPSACKS = """
import random, sys, threading, time
from maxrpc_plugin import Network, solve
draw, network, items = random.Random(1).randrange, Network(), range(200)
network.add_variables(items, [0, 1])
for _ in range(40):
    weights = [draw(1, 1000) for _ in items]
    network.add_sum(items, "<=", sum(weights) // 2, weights)
network.maximize(items, [draw(500, 1000) for _ in items])
"""


def test_a_programs_own_highs_models_keep_their_threads(python, forced):
    ending = """
import highspy
for _ in range(2):
    statistics = solve(network, node_limit=50).statistics
    own = highspy.Highs()
    own.silent(), own.setOptionValue("threads", 3), own.addVar(1, 5), own.run()
    print(statistics["lp_iterations"] > 0, own.getModelStatus().name)
"""
    assert python("-c", KNAPSACKS + ending).stdout.split()[-4:] == ["True", "kOptimal"] * 2


def test_a_program_may_exit_while_a_daemon_thread_is_in_highs(python, forced):
    ending = """
from maxrpc_plugin._engines import highs
threading.Thread(target=solve, args=[network], daemon=True).start()
rows = [[i] for i in range(500_000)]  # Clearing these away keeps the exit going for a while.
while not highs._solving_in_daemons:
    time.sleep(0.001)
sys.exit(7)
"""
    done = python("-c", KNAPSACKS + ending)
    assert (done.returncode, done.stderr) == (7, "")


def test_highs_is_given_the_time_that_is_left(forced, monkeypatch):
    honest, given, scope = HighsSolver.solve, [], {}

    def hurried(self, *arguments):
        given.append(arguments[-1])
        status, iterations, *rest = honest(self, *arguments[:-1], 0.0)
        given.append(iterations)
        return status, iterations, *rest

    monkeypatch.setattr(HighsSolver, "solve", hurried)
    exec(KNAPSACKS, scope)
    scope["solve"](scope["network"], node_limit=1, time_limit=1000)
    assert given and all(0 < left < 1000 for left in given[::2]) and max(given[1::2]) <= 1
