"""`solver_for` a Problem."""

from itertools import product

import constraint as host
import pytest
from examiner import Examiner
from problems import IS_V2, Rising, random_problem, state_of

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin.adapters.python_constraint import minimize, solver_for
from maxrpc_plugin.adapters.python_constraint._kinds import is_foreign


def test_random_problems_equal_brute_force(thorough):
    for seed in range(1500 if thorough else 80):
        problem, meanings = random_problem(seed)
        domains, before = {x: list(own) for x, own in problem._variables.items()}, state_of(problem)
        are_distinct = all(len(set(own)) == len(own) for own in domains.values())
        if not are_distinct or any(is_foreign(c) for c, _ in problem._constraints):
            continue
        print(seed)
        rows = [dict(zip(domains, row)) for row in product(*domains.values())]
        holds = [[bool(own(*map(row.get, scope))) for scope, own in meanings] for row in rows]
        solver = solver_for(problem)
        Examiner(solver, domains, [r for r, own in zip(rows, holds) if all(own)], seed).examine(6)
        for row, own in zip(rows[:4], holds):
            assert len(solver.repair(given=row).violated) == own.count(False)
        assert state_of(problem) == before


def ward():
    problem = host.Problem()
    problem.addVariables("abc", ["off", "day", "night"])
    problem.addVariables("xy", range(4))
    return problem


def repair_of(rule, scope, given):
    problem = ward()
    problem.addConstraint(rule, scope)
    result = solver_for(problem).repair({rule: 2}, given=given)
    ((_, amount),) = result.violated
    assert result.objective == 2 * amount and result.status == "optimal"
    return amount


@pytest.mark.parametrize(
    "rule, scope, amount",
    [
        (host.MinSumConstraint(9), "xy", 4),
        (host.MaxSumConstraint(1, [3, 1]), "xy", 5),
        (host.ExactSumConstraint(0.25, [0.5, 1]), "xy", 0.75),
        (host.SomeInSetConstraint({"night"}, 5), "abc", 3),
        (host.SomeNotInSetConstraint({"day"}, -2, True), "abc", 3),
        (host.AllDifferentConstraint(), "abca", 1),
        (lambda x, y: x > 9, "xy", 1),
    ],
)
def test_sums_and_counts_are_charged_by_their_shortfall(rule, scope, amount):
    assert repair_of(rule, list(scope), {"x": 2, "a": "off"}) == amount


@pytest.mark.skipif(not IS_V2, reason="version 1.4 has no strings")
@pytest.mark.parametrize(
    "text, amount",
    [("x + y > 9", 5), ("x + 0.5 * y >= 6", 2.5), ("y + 9 < x", 1), ("9 < x < y - 9", 1)],
)
def test_a_string_is_a_sum_if_it_adds_variables(text, amount):
    assert repair_of(text, None, {"x": 2}) == amount


def test_a_rule_is_every_use_of_its_object():
    problem, low = ward(), host.MaxSumConstraint(0)
    problem.addConstraint(low, ["x"])
    problem.addConstraint(low, ["y"])
    problem.addConstraint(host.MinSumConstraint(5), ["x", "y"])
    result = solver_for(problem).repair([low])
    assert result.objective == 5 and [own.origin for own, _ in result.violated] == [low, low]


def test_a_constraint_is_a_cost():
    problem, different = ward(), host.AllDifferentConstraint()
    cost = [
        (different, "abc", 5),
        (host.MinSumConstraint(6), "xy"),
        (host.AllEqualConstraint(), "ab", 2),
    ]
    assert minimize(problem, cost).objective == solver_for(problem).minimize(cost).objective == 2
    assert solver_for(problem).maximize(cost).objective == 8
    assert solver_for(problem).minimize((different, "xy"), given={"x": 1, "y": 1}).objective == 1


def test_a_class_of_the_users_own_is_refused_by_name():
    problem = ward()
    problem.addConstraint(Rising(), ["x", "y"])
    solver = solver_for(problem)
    with pytest.raises(MaxRPCError, match="cannot enforce Rising on x, y"):
        solver.solve()
    assert solver.filter("solutions", given={"x": 3}).constraints["ignored"] == 1
