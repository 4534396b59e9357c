"""Random python-constraint problems, with what they mean."""

import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import product

import constraint as host
import numpy as np
import pytest
from constraint import AllDifferentConstraint, BacktrackingSolver, Constraint, Problem

from maxrpc_plugin._filter import deriving
from maxrpc_plugin._model.tracing import tracer
from maxrpc_plugin._search import budget
from maxrpc_plugin.adapters.python_constraint import _hook, _solver

IS_V2 = hasattr(host, "OptimizedBacktrackingSolver")
only_v2 = pytest.mark.skipif(not IS_V2, reason="python-constraint 1.4 lacks it")
STOCK = [BacktrackingSolver, host.RecursiveBacktrackingSolver]
STOCK += [host.OptimizedBacktrackingSolver] if IS_V2 else []
POOLS = [
    [1, 2, 3, 4, 5],
    [0, 1, 2, 3],
    [-2, -1, 0, 1, 3],
    [0.1, 0.2, 0.3, 0.7, 1.5, 0.0],
    [1, True, 1.0, 2, 2, 0],
    [Fraction(1, 3), Fraction(2, 3), 1, -1],
    list(np.arange(4)),
    list(np.arange(-1, 4, dtype=np.int16)),
    list(np.arange(5, dtype=np.float32) / 4),
    [Decimal("0.1"), Decimal("0.25"), Decimal(0), Decimal(2)],
    [0.0, 1 / 3, -2.5, 2 / 3, 1e-7],
]


class Rising(Constraint):
    """A user's own class, which prunes partial assignments."""

    def __call__(self, variables, domains, assignments, forwardcheck=False):
        values = [assignments[x] for x in variables if x in assignments]
        return values == sorted(values) and (
            not forwardcheck or self.forwardCheck(variables, domains, assignments)
        )


class Odd(host.MaxSumConstraint):
    """A subclass that means something else altogether."""

    def __call__(self, variables, domains, assignments, forwardcheck=False):
        return any(x not in assignments for x in variables) or assignments[variables[0]] > 1

    def preProcess(self, *arguments):
        pass


def random_constraint(rng, names, pool):
    """A constraint, its scope, and what it means on the values of the scope."""
    scope = rng.sample(names, rng.randint(1, len(names)))
    scope += [rng.choice(scope)] * (rng.random() < 0.15)
    if rng.random() < 0.1:
        scope = names
    members, n, exact = rng.sample(pool, 2), rng.randint(1, 2), rng.random() < 0.5
    half = pool[0] if isinstance(pool[0], Decimal) else 0.5
    factors = rng.choice([None, [rng.choice([1, 2, 3, -1, 0, half]) for _ in scope]])
    side = rng.choice(["Exact", "Min", "Max"])

    def compare(value, bound):
        value = round(value, 10) if isinstance(value, float) else value
        return {"Exact": value == bound, "Min": value >= bound, "Max": value <= bound}[side]

    def dot(row):
        return sum(v * f for v, f in zip(row, factors)) if factors else sum(row)

    def counts(found):
        return found == n if exact else found >= n

    def tidy(number):
        return round(number, 10) if isinstance(number, float) else number

    def partial(*row):
        return host.Unassigned in row or row[0] <= row[-1]

    total, times = (
        tidy(dot(rng.choices(pool, k=len(scope)))),
        tidy(math.prod(rng.choices(pool, k=len(scope)))),
    )
    choices = [
        (lambda *row: row[0] != row[-1] + 1,) * 2,
        (lambda *row: type(row[0]) is not bool and sum(row) % 3 != 1,) * 2,
        (host.FunctionConstraint(partial, assigned=False), partial),
        (AllDifferentConstraint(), lambda *row: len(set(row)) == len(row)),
        (host.AllEqualConstraint(), lambda *row: len(set(row)) == 1),
        (host.InSetConstraint(pool[1:]), lambda *row: all(v in pool[1:] for v in row)),
        (host.NotInSetConstraint(pool[:1]), lambda *row: pool[0] not in row),
        (
            host.SomeInSetConstraint(members, n, exact),
            lambda *row: counts(sum(v in members for v in row)),
        ),
        (
            host.SomeNotInSetConstraint(members, n, exact),
            lambda *row: counts(sum(v not in members for v in row)),
        ),
        (Rising(), lambda *row: list(row) == sorted(row)),
        (Odd(0), lambda *row: row[0] > 1),
        *[
            (
                getattr(host, f"{side}SumConstraint")(total, factors),
                lambda *row: compare(dot(row), total),
            )
        ]
        * 3,
    ]
    if IS_V2:
        target, operands = scope[-1], scope[:-1]
        choices += [
            (
                getattr(host, f"{side}ProdConstraint")(times),
                lambda *row: compare(math.prod(row), times),
            )
        ] * 2
        if operands and type(target) is str and all(type(v) is int for v in pool):
            choices += [
                (
                    getattr(host, f"Variable{side}SumConstraint")(target, operands),
                    lambda *row: compare(sum(row[:-1]), row[-1]),
                ),
                (
                    getattr(host, f"Variable{side}ProdConstraint")(target, operands),
                    lambda *row: compare(math.prod(row[:-1]), row[-1]),
                ),
            ]
    constraint, meaning = rng.choice(choices)
    if isinstance(constraint, Constraint) and rng.random() < 0.2:
        constraint.__class__ = type("Renamed", (type(constraint),), {"describe": repr})
    return constraint, rng.choice([None, []]) if scope is names else scope, meaning


def random_problem(seed, solver=None):
    rng = random.Random(seed)
    pool, problem, meanings = rng.choice(POOLS), Problem(solver), []
    # Version 1.4 sorts names, so its own solvers cannot take names of mixed types.
    names = (["a", 2, ("c", 1), None] if IS_V2 and seed % 3 == 0 else list("abcd"))[
        : rng.randint(2, 4)
    ]
    for name in names:
        problem.addVariable(name, rng.sample(pool, rng.randint(1, 4)))
    for _ in range(rng.randint(1, 3)):
        constraint, scope, meaning = random_constraint(rng, names, pool)
        problem.addConstraint(constraint, scope)
        meanings.append((scope or names, meaning))
    return problem, meanings


def brute_force(domains, meanings):
    rows = (dict(zip(domains, row)) for row in product(*domains.values()))
    return bag(s for s in rows if all(meaning(*map(s.get, scope)) for scope, meaning in meanings))


def state_of(problem):
    domains = [(name, [*own], [*own._hidden]) for name, own in problem._variables.items()]
    constraints = [(id(c), scope, repr(vars(c))) for c, scope in problem._constraints]
    return repr((domains, constraints, getattr(problem, "_str_constraints", None)))


def bag(solutions):
    """Tells 1 from True, and counts repeats."""
    return Counter(frozenset(map(repr, solution.items())) for solution in solutions)


def skip_the_easy_ways(monkeypatch, regime):
    """Small problems then take the ways that are meant for large ones."""
    if regime == "usual":
        return
    monkeypatch.setattr(_solver, "MOST_VARIABLES_IN_A_TRIAL", 0)
    monkeypatch.setattr(tracer, "MOST_TUPLES_ASKED", 0)
    monkeypatch.setattr(_hook, "_MOST_TUPLES_WITHOUT_A_HOOK", 0)
    monkeypatch.setattr(_hook, "_NODES_IN_A_SAMPLE", 1)
    monkeypatch.setattr(_hook, "_STEPS_TO_SET_UP", -(10**6))
    if regime == "called":
        monkeypatch.setattr(deriving, "_MOST_CELLS_IN_A_GRID", 0)
        monkeypatch.setattr(budget, "_CALLS_FOR_A_LEVEL", 1)
        monkeypatch.setattr(_hook, "_NODES_IN_A_WATCH", 2)
    else:
        monkeypatch.setattr(_hook, "_STEPS_BEFORE_LARGER_CONSTRAINTS", 0)
