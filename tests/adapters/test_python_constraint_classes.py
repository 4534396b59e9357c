"""Users' own classes, which mean whatever the host's search makes of them."""

import pickle
import random

import constraint as host
import pytest
from constraint import Constraint, Domain, Problem
from problems import STOCK, bag, only_v2, skip_the_easy_ways

from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem, with_maxrpc


class OnlyHides(Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        taken = [assignments[x] for x in variables if x in assignments]
        for x in (x for x in variables if forwardcheck and x not in assignments):
            for value in set(taken) & set(domains[x]):
                domains[x].hideValue(value)
        return all(domains[x] for x in variables)


class ReadsOthers(Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        return sum(assignments.values()) <= 7


class ReadsTheOrder(Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        values = [value for x, value in assignments.items() if x in variables]
        return values == sorted(values)


class RemembersTheFirst(Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        values = [assignments[x] for x in variables if x in assignments]
        if len(values) == 1:
            self.first = values[0]
        return max(values) <= self.first + 1


class DropsTheLargest(Constraint):
    def preProcess(self, variables, domains, constraints, vconstraints):
        if len(domain := domains[variables[0]]) > 1:
            domain.remove(max(domain))


class SumOrZero(host.MaxSumConstraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        return assignments.get(variables[0], 0) == 0 or super().__call__(
            variables, domains, assignments
        )


def odd_while_partial(*row):
    return host.Unassigned not in row or all(v is host.Unassigned or v != 2 for v in row)


FOREIGN = [OnlyHides, ReadsOthers, ReadsTheOrder, RemembersTheFirst, DropsTheLargest]
FOREIGN += [lambda: SumOrZero(5), lambda: host.FunctionConstraint(odd_while_partial, False)]
KNOWN = [host.AllDifferentConstraint, lambda: host.MaxSumConstraint(6)]
KNOWN += [lambda: lambda a, *rest: a < rest[-1], lambda: lambda *row: sum(row) % 3]


def mixed_problem(seed, solver=None):
    rng, problem = random.Random(seed), Problem(solver)
    for name in "abcde":
        problem.addVariable(name, rng.sample(range(5), rng.randint(2, 5)))
    kinds = rng.choices(FOREIGN, k=rng.randint(1, 2)) + rng.choices(KNOWN, k=rng.randint(0, 3))
    for kind in rng.sample(kinds, len(kinds)):
        problem.addConstraint(kind(), rng.sample("abcde", rng.randint(2, 3)))
    return problem


@pytest.mark.parametrize("regime", ["usual", "tabulated", "called"])
def test_every_entry_point_gives_the_hosts_solutions(regime, monkeypatch, thorough):
    skip_the_easy_ways(monkeypatch, regime)
    pruned = 0
    for seed in range(2000 if thorough else 80):
        expected = mixed_problem(seed).getSolutions()
        assert bag(mixed_problem(seed, MaxRPCSolver()).getSolutions()) == bag(expected), seed
        result = filter_problem(mixed_problem(seed))
        assert all(s[x] in result.domains[x] for s in expected for x in s), seed
        assert bag(result.problem.getSolutions()) == bag(expected), seed
        pruned += bool(result.removed)
        kind = STOCK[seed % len(STOCK)]
        wrapped = mixed_problem(seed, with_maxrpc(kind())).getSolutions()
        assert bag(wrapped) == bag(mixed_problem(seed, kind()).getSolutions()), seed
    assert pruned > 20


def test_the_filter_names_a_class_that_it_leaves_alone():
    problem = Problem()
    problem.addVariables("ab", range(3))
    problem.addConstraint(ReadsOthers())
    problem.addConstraint(host.MinSumConstraint(3))
    problem.addConstraint(host.AllEqualConstraint())
    result = filter_problem(problem)
    ((constraint, reason),) = result.ignored
    assert "ReadsOthers" in str(constraint) and "class of your own" in reason
    assert result.domains == {"a": [2], "b": [2]}
    guard = pickle.loads(pickle.dumps(result.problem._constraints[-1][0]))
    assert not guard("ab", {}, {"a": 1}) and guard("ab", {}, {"a": 2})
    assert filter_problem(result.problem).domains == result.domains


def test_a_subclass_that_overrides_nothing_is_filtered_as_its_base():
    class Budget(host.MinSumConstraint):
        def __init__(self):
            super().__init__(59)

    problem = Problem()
    problem.addVariables(range(20), range(4))
    problem.addConstraint(Budget())
    assert filter_problem(problem).values_after == 40


@only_v2
@pytest.mark.parametrize(
    "solver",
    [
        None,
        MaxRPCSolver(),
        MaxRPCSolver(shuffle=True),
        with_maxrpc(),
        with_maxrpc(host.BacktrackingSolver(False)),
    ],
)
def test_a_domain_subclass_reaches_the_users_code(solver):
    class Menu(Domain):
        def cost(self, dish):
            return self.tax + dish

    class Affordable(Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            return sum(domains[x].cost(dish) for x, dish in assignments.items()) <= 5

    menu, problem = Menu(range(4)), Problem(solver)
    menu.tax = 1
    problem.addVariables("abc", menu)
    problem.addConstraint(Affordable())
    assert len(filter_problem(problem).problem.getSolutions()) == len(problem.getSolutions()) == 10
