"""CP-SAT from each host, against brute force and our own search."""

import math
import random
from fractions import Fraction
from itertools import islice, product

import constraint as host
import pytest
from cases import CASES, OBJECTIVES, random_instance
from solvers import bare, outcome_of, true_outcome

from maxrpc_plugin import LimitReached, MaxRPCError, Network, iter_solutions, solve
from maxrpc_plugin._backends.cpsat import tables, translation
from maxrpc_plugin.adapters.python_constraint import (
    MaxRPCSolver,
    count_solutions,
    maximize,
    minimize,
)
from maxrpc_plugin.adapters.xcsp3.reader import read


@pytest.mark.parametrize("case", CASES)
def test_each_constraint(case, monkeypatch, thorough):
    for seed in range((10 if thorough else 1) * (40 if case == "intension" else 4)):
        monkeypatch.setattr(tables, "_MOST_ROWS_FOR_STARS", [20_000, -100][seed % 2])
        text = random_instance(case, seed)
        assert outcome_of(bare("cpsat", text), False) == true_outcome(read(text, "case")), text


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_objective_from_its_worst_solution(objective):
    for seed in range(4):
        own = read(text := random_instance("sum", seed, objective=objective), "case")
        model = own.model
        rows = [row for row in product(*(d.keys for d in model.domains)) if not model.violated(row)]
        rows = [row for row in rows if model.objective.value(row) is not None]
        worst = (min if model.objective.maximize else max)(
            rows, key=model.objective.value, default=()
        )
        answer = bare("cpsat", text, start=dict(zip(model.names, worst)))
        assert outcome_of(answer, True) == answer.bound == true_outcome(own), text


def mixed_problem(seed, solver=None):
    rng, problem = random.Random(seed), host.Problem(solver)
    problem.addVariables("abc", rng.sample([-2, -1, 0, 1, 2, 3, 0.5, 1.5], 4))
    problem.addVariables("st", ["red", None, (1, 2), 1, True])
    problem.addVariable("l", [[0], [1, 2]])
    problem.addConstraint(host.AllDifferentConstraint(), "sta")
    problem.addConstraint(lambda b: b != 0, "b")
    problem.addConstraint(lambda a, b: a / b < 2, "ab")
    problem.addConstraint(host.MaxSumConstraint(rng.uniform(0, 3), [0.1, 1 / 3, -1]), "abc")
    problem.addConstraint(lambda c, own, s: len(own) > c or s is None, "cls")
    return problem


@pytest.mark.parametrize("seed", range(8))
def test_python_constraint_with_any_values(seed, monkeypatch):
    monkeypatch.setattr(translation, "_MOST_TUPLES_OF_A_ROUNDED_SUM", [0, 1000][seed % 2])
    ours = mixed_problem(seed, MaxRPCSolver()).getSolutions()
    problem = mixed_problem(seed, MaxRPCSolver(solver="cpsat"))
    assert sorted(map(repr, problem.getSolutions())) == sorted(map(repr, ours))
    assert problem.getSolution() in (ours or [None])
    assert count_solutions(problem, solver="cpsat") == len(ours)
    for best, cost in (
        (minimize, {"a": 0.1, "c": -2}),
        (maximize, [(lambda s, a: len(str(s)) * a, "sa")]),
    ):
        assert best(problem, cost, solver="cpsat").objective == best(problem, cost).objective


def test_a_rounded_sum_is_left_to_python_on_its_bound(monkeypatch):
    monkeypatch.setattr(translation, "_MOST_TUPLES_OF_A_ROUNDED_SUM", 0)
    problem = host.Problem()
    problem.addVariables("abc", range(8))
    problem.addConstraint("a * 0.1 + b * 0.1 + c * 0.1 <= 0.6")
    rows = [row for row in product(range(8), repeat=3) if sum(own * 0.1 for own in row) <= 0.6]
    assert count_solutions(problem, solver="cpsat") == len(rows)
    best = maximize(problem, {"a": 3, "b": 2, "c": 1}, solver="cpsat")
    assert (best.status, best.objective) == ("optimal", max(3 * a + 2 * b + c for a, b, c in rows))


def queens(n):
    network = Network()
    network.add_variables(range(n), range(n))
    for i in range(n):
        for j in range(i):
            network.add_predicate([i, j], lambda a, b, gap=i - j: abs(a - b) not in (0, gap))
    return network


def test_a_count_is_whole_however_many_workers_are_asked_for():
    assert solve(queens(8), count=True, solver="cpsat", workers=4).solutions == 92


def test_solutions_come_as_they_are_taken_and_a_limit_raises():
    network = Network()
    network.add_variables(range(30), range(10))
    network.add_sum(range(30), "<=", 200)
    assert len([*islice(iter_solutions(network, solver="cpsat"), 5)]) == 5
    with pytest.raises(LimitReached):
        list(iter_solutions(network, solver="cpsat", time_limit=0.2))


@pytest.mark.parametrize("level", ["ac", "maxrpc", "optimal"])
def test_real_weights(level):
    network = Network()
    network.add_variables("xyz", range(20))
    network.add_sum("xyz", "<=", 10, [Fraction(1, 3), 0.7, math.pi])
    network.maximize({"x": 0.1, "y": math.e, "z": 7})
    result = solve(network, level, solver="cpsat")
    assert (result.status, result.objective) == ("optimal", solve(network).objective)


def test_what_it_cannot_take_is_named():
    network = Network()
    network.add_variables(range(8), range(10))
    network.add_predicate(range(8), lambda *row: max(row) > 3.5)
    with pytest.raises(MaxRPCError, match=r"CP-SAT cannot take .*100,000,000 tuples"):
        solve(network, solver="cpsat")
    with pytest.raises(MaxRPCError, match="node_limit is for the built-in search"):
        MaxRPCSolver(solver="cpsat", node_limit=5)
    with pytest.raises(MaxRPCError, match="unknown solver 'ace'"):
        solve(network, solver="ace")
