"""Local search, which leads from the start here. Search checks whatever it suggests.

So a fault in it only costs time, and shows as a suggestion that is no solution, or as none at all.
"""

import math
import random
import re
from concurrent.futures import ProcessPoolExecutor
from itertools import permutations, product
from multiprocessing import get_context

import classics
import pytest
from cases import CASES, OBJECTIVES, instance, random_instance, tag
from xcsp3 import brute_force

from maxrpc_plugin import Network, Solver, solve
from maxrpc_plugin._basics import Options
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._model import domain
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

IS_AUDITED = hasattr(native, "audited")


@pytest.fixture
def leading(monkeypatch):
    monkeypatch.setenv("MAXRPC_ALWAYS_LOCAL", "1")
    monkeypatch.setattr("maxrpc_plugin._compile.enforcement.gather_costs", lambda m, *_: (m, []))
    # After a slow check some solutions would be passed over, and not counted.
    monkeypatch.setattr("maxrpc_plugin._search.response._FREE_CHECK_SECONDS", math.inf)


def answer_to(text, **options):
    print(text)
    return SearchRun(read(text, "case").model, Options(**options).for_search()).first().answer()


@pytest.mark.parametrize("case", CASES)
def test_it_understands_each_constraint(case, leading, monkeypatch, thorough):
    seeds, conflicts = 100 if thorough else 6, 0
    for seed in range(seeds):
        monkeypatch.setattr(domain, "MOST_TO_LIST", 1 if seed % 3 == 2 else 1024)
        text = random_instance(case, seed, tame=True)
        answer, solutions = answer_to(text, seed=seed), brute_force(text)
        counts = answer.statistics
        assert answer.status == ("sat" if solutions else "unsat")
        if len(solutions) > 1 and answer.nodes:
            # Propagation may leave a variable open that it knows to follow from the others.
            assert counts["local_suggestions"] == 1 >= counts["conflicts"]
            conflicts += counts["conflicts"]
        assert solutions or not counts["local_suggestions"]
    assert conflicts <= seeds // 10


@pytest.mark.parametrize("objective", sorted(OBJECTIVES.keys() - {"lex"}))
def test_it_understands_each_objective(objective, leading, thorough):
    for seed in range(200 if thorough else 8):
        case = random.Random(f"{objective} {seed}").choice([c for c in CASES if c != "symbolic"])
        text = random_instance(case, seed, objective=objective)
        model, answer = read(text, "case").model, answer_to(text, seed=seed)
        costs = {model.objective.value(model.assignment(own)) for own in brute_force(text)} - {None}
        best = (max if model.objective.maximize else min)(costs, default=None)
        assert answer.objective == best
        if len(costs) > 1 and not re.search("div|mod|pow", text):  # It takes those as defined.
            counts = answer.statistics
            assert counts["local_suggestions"] == counts["local_improvements"] > 0


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("problem", "size"),
    [
        (classics.tour, 10),
        (classics.time_windows, 10),
        (classics.fleet, 8),
        (classics.bins, 4),
        (classics.project, 6),
        (classics.job_shop, 6),
    ],
)
def test_it_alone_finds_the_optimum_of_a_classic_problem(problem, size, seed, leading):
    text, optimum = problem(seed, size)
    answer = answer_to(text, seed=seed, node_limit=5000 if IS_AUDITED else None)
    assert answer.objective == optimum
    assert answer.statistics["local_suggestions"] == answer.solutions
    assert answer.statistics["local_improvements"] == answer.solutions


@pytest.mark.skipif(IS_AUDITED, reason="it is too large for the audit")
def test_it_earns_its_work_with_no_setting():
    text, optimum = classics.bins(0, 40)
    answer = answer_to(text, node_limit=40_000)
    assert answer.objective <= optimum + 1 and answer.statistics["work"]["local search"] > 0.05
    assert answer_to(classics.bins(0, 2)[0]).statistics["local_suggestions"] == 0


@pytest.mark.skipif(IS_AUDITED, reason="it is too large for the audit")
def test_loads_follow_from_the_successors(leading):
    text, optimum = classics.rays(4, 6)
    assert answer_to(text, node_limit=1500).objective == optimum


def test_flags_slacks_and_makespans_follow_from_the_decisions(leading):
    """Jobs go to machines by flags. A machine is open if it has any, and overtime costs more."""
    rng, jobs, machines = random.Random(0), range(7), range(3)
    hours = [[rng.randint(1, 9) for _ in machines] for _ in jobs]
    constraints = [tag("sum", tag("list", f"x[{j}][]"), tag("condition", "(eq,1)")) for j in jobs]
    for m in machines:
        load = f"add({','.join(f'mul({hours[j][m]},x[{j}][{m}])' for j in jobs)})"
        constraints.append(tag("intension", f"le({load},mul(99,open[{m}]))"))
        constraints.append(tag("intension", f"le({load},add(9,over[{m}]))"))
        constraints.append(tag("intension", f"le({load},sub(99,spare))"))
    variables = [classics.array("x", "[7][3]", 0, 1), classics.array("open", "[3]", 0, 1)]
    variables += classics.array("over", "[3]", 0, 99), tag("var", "0..99", id="spare")
    terms = ["neg(spare)", *(f"mul(5,open[{m}]) mul(2,over[{m}])" for m in machines)]

    def cost(places):
        loads = [sum(hours[j][m] for j in jobs if places[j] == m) for m in machines]
        return max(loads) - 99 + sum(5 * (own > 0) + 2 * max(0, own - 9) for own in loads)

    answer = answer_to(classics.minimising(variables, constraints, terms))
    assert answer.objective == min(map(cost, product(machines, repeat=7)))
    assert answer.statistics["local_improvements"] == answer.solutions


def seating():
    """Its values are no numbers, and its rules and costs are functions that are not traced."""
    seats, network = ["window", "aisle", 3.5, None, ("row", 2), "exit"], Network()
    network.add_variables("abcdef", seats)
    network.add_all_different("abcdef")
    rules = [
        (lambda a: a != "aisle", "a"),
        (lambda a, b: len(str(a)) != len(str(b)), "ab"),
        (lambda c, d, e: str(c) < str(d) or e is None, "cde"),
    ]
    for rule, scope in rules:
        network.add_predicate(scope, rule)
    costs = [(lambda *own: len(str(own)) * seats.index(own[0]) % 7, list(s)) for s in ("abc", "ef")]
    plans = (dict(zip("abcdef", own)) for own in permutations(seats))
    allowed = [plan for plan in plans if all(f(*map(plan.get, scope)) for f, scope in rules)]
    return network, costs, lambda plan: sum(f(*map(plan.get, scope)) for f, scope in costs), allowed


def test_python_objects_and_functions(leading):
    network, costs, cost_of, allowed = seating()
    found = solve(network, "lmaxrpc")
    assert found.solution in allowed
    assert (found.statistics["local_suggestions"], found.statistics["conflicts"]) == (1, 0)
    solver = Solver(network)
    for given in ({}, {"c": {"window", "exit"}}, {"f": None}):
        wanted = {x: own if isinstance(own, set) else {own} for x, own in given.items()}
        plans = [plan for plan in allowed if all(plan[x] in own for x, own in wanted.items())]
        best = solver.minimize(costs, given=given)
        assert best.objective == min(map(cost_of, plans))
        assert best.statistics["local_suggestions"] == best.statistics["local_improvements"] > 0


def test_a_later_rank_keeps_the_optimum_of_an_earlier_one(leading):
    rng, network = random.Random(1), Network()
    network.add_variables(range(7), range(7))
    network.add_all_different(range(7))
    ranks = [{x: rng.randint(1, most) * 999 for x in range(7)} for most in (3, 9)]
    ranks[0][0] += 1
    costs = ([sum(own[x] * row[x] for x in own) for own in ranks] for row in permutations(range(7)))
    best = Solver(network).minimize(*ranks)
    assert list(best.objectives) == min(costs)
    assert best.statistics["local_suggestions"] == best.statistics["local_improvements"] > 1


@pytest.mark.skipif(IS_AUDITED, reason="a new process would lack the sanitizer's runtime")
def test_a_worker_in_another_process_has_it_too(leading):
    text, optimum = classics.time_windows(0, 9)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        run = SearchRun(read(text, "case").model, Options().for_search(), pool)
        answer = run.first().answer()
    assert answer.objective == optimum and answer.statistics["local_improvements"] > 0


@pytest.mark.parametrize(
    "constraint",
    [
        "eq(mul(x[0],x[1]),add(x[2],x[3],7))",  # Its numbers could overflow there.
        "lt(add(div(x[0],sub(x[1],x[1])),x[2]),x[3])",  # It takes a quotient for defined.
    ],
)
def test_what_it_cannot_get_right_changes_no_answer(constraint, leading):
    wide = classics.array("x", "[4]", -(2**30) - 9, 2**30 + 9)
    text = instance(wide, tag("intension", f"or({constraint},eq(add(x[2],x[3]),5))"))
    x = list(answer_to(text).solution.values())
    assert x[2] + x[3] == 5 or ("mul" in constraint and x[0] * x[1] == x[2] + x[3] + 7)
