"""Each way in gives a string Python's value, and a host's constraint that of its own full check."""

import contextlib
import copy
import json
import math
import os
import random
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product

import constraint as host
import numpy as np
import pytest
from problems import IS_V2, bag, only_v2, skip_the_easy_ways, state_of

from maxrpc_plugin._compile.constraints import weighted
from maxrpc_plugin.adapters.python_constraint import (
    MaxRPCSolver,
    _arithmetic,
    count_solutions,
    filter_problem,
    minimize,
    with_maxrpc,
)

NAMES = "abcd"
PLAIN_POOLS = [
    [-3, -1, 0, 1, 2, 4, 6],
    [0, 5000, 10_000, 15_000, 20_000],
    [0.0, 0.5, 1.5, -2.5, 1, 3],
    [0.1, 0.2, 0.3, 0.7, -0.1, 0],
    [1 / 3, 2 / 3, -1 / 7, 1.0, 0.1 + 0.2],
    [0, 1, 10**17, 3 * 10**17, -(10**18), 10**18 + 1],
    [1e-11, 3e-11, 1e16, 1.0, -1e16],
]
POOLS = [
    *PLAIN_POOLS,
    [Fraction(1, 3), Fraction(-1, 2), 2, 0],
    [*np.linspace(-0.3, 0.3, 7)],
    [*np.arange(-2, 4)],
    [*np.arange(5, dtype=np.float32) / 10],
    [True, False, 2, -1],
]
FACTORS = [1, 1, 2, 3, -1, 0, 0.5, 0.1, 1 / 3, -0.25, 10**18, 1e-12]
SIGNS = ["<", "<=", "==", ">=", ">"]


def random_text(rng, domains):
    """Most are of the patterns that the host looks for, with a bound that some tuple meets."""
    names = rng.choices(NAMES, k=rng.randint(1, 4))
    if rng.random() < 0.4:
        forms = ["{}", "{} * {k}", "{k} * {}", "{} / 3", "{} / 4", "-{}", "({} + {k}) * 2"]
        names = [rng.choice(forms).format(x, k=rng.choice(FACTORS)) for x in names]
    operators = rng.choice([["+"], ["+"], ["*"], ["-"], ["+", "-"], ["+", "-", "*"]])
    left = names[0] + "".join(f" {rng.choice(operators)} {x}" for x in names[1:])
    x, y = rng.sample(NAMES, 2)
    if 0 not in domains[y] and rng.random() < 0.25:
        left = f"{x} {rng.choice(['//', '%', '/'])} {y}"
    met = eval(left, {}, {name: rng.choice(own) for name, own in domains.items()})
    bound = int(met) if met == int(met) and rng.random() < 0.7 else float(met)
    right = rng.choice([bound, bound, bound, rng.choice(NAMES)])
    first, second = rng.choices(SIGNS, k=2)
    forms = [f"{left} {first} {right}"] * 3 + [f"{right}{first}{left}", f"{left} != {right}"]
    return rng.choice([*forms, f"{x} {first} {left} {second} {right}", f"{x} != {y} != {left}"])


def with_strings(seed, pools=POOLS):
    rng, problem = random.Random(seed), host.Problem()
    pool = rng.choice(pools)
    domains = {name: rng.sample(pool, rng.randint(2, 4)) for name in NAMES}
    texts = [random_text(rng, domains) for _ in range(rng.randint(1, 2))]
    for name, values in domains.items():
        problem.addVariable(name, values)
    problem.addConstraint(texts)
    codes = [compile(text, "", "eval") for text in texts]
    return problem, domains, lambda row: all(eval(code, {}, row) for code in codes)


def random_constraint(rng, domains):
    scope, side = rng.choices(NAMES, k=rng.randint(1, 4)), rng.choice(["Exact", "Min", "Max"])
    row = [rng.choice(domains[x]) for x in scope]
    is_decimal = isinstance(row[0], Decimal)
    factors = rng.choice([None, rng.choices(FACTORS[:6] if is_decimal else FACTORS, k=len(scope))])
    total = sum(v * f for v, f in zip(row, factors)) if factors else sum(row)
    tidy = rng.choice([lambda number: round(number, 10), lambda number: number])
    choices = [(getattr(host, f"{side}SumConstraint")(tidy(total), factors), scope)] * 3
    if IS_V2:
        *operands, target = [*scope, rng.choice(NAMES)]
        choices += [(getattr(host, f"{side}ProdConstraint")(tidy(math.prod(row))), scope)] + [
            (getattr(host, f"Variable{side}{kind}Constraint")(target, operands), [*scope, target])
            for kind in ("Sum", "Prod")
        ]
    return rng.choice(choices)


def with_classes(seed, pools=(*POOLS, [Decimal("0.1"), Decimal("-0.25"), Decimal(2), Decimal(0)])):
    rng, problem = random.Random(seed), host.Problem()
    pool = rng.choice(pools)
    domains = {name: rng.sample(pool, rng.randint(2, 4)) for name in NAMES}
    entries = [random_constraint(rng, domains) for _ in range(rng.randint(1, 2))]
    for name, values in domains.items():
        problem.addVariable(name, values)
    for constraint, scope in entries:
        problem.addConstraint(constraint, scope)
    return problem, domains, lambda row: all(copy.deepcopy(c)(s, domains, row) for c, s in entries)


def solutions_of(domains, holds):
    return [*filter(holds, (dict(zip(domains, row)) for row in product(*domains.values())))]


MAKERS = pytest.mark.parametrize("make", [pytest.param(with_strings, marks=only_v2), with_classes])


@MAKERS
@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("regime", ["usual", "tabulated", "linear"])
def test_each_way_in(make, regime, monkeypatch, thorough):
    skip_the_easy_ways(monkeypatch, regime)
    if regime == "linear":
        monkeypatch.setattr(weighted, "_MOST_VALUES_BY_POSITION", 0)
        monkeypatch.setattr(_arithmetic, "MOST_TO_LIST", 0)
    solvers = [MaxRPCSolver(), MaxRPCSolver("maxrpc"), MaxRPCSolver(engine="python"), with_maxrpc()]
    for seed in range(1000 if thorough else 100):
        problem, domains, holds = make(f"{regime} {seed}")
        solutions, before = solutions_of(domains, holds), state_of(problem)
        expected, least = bag(solutions), min((s["a"] > s["b"] for s in solutions), default=None)
        for _ in range(2):
            assert count_solutions(problem) == len(solutions), (seed, before)
            assert minimize(problem, [(lambda a, b: a > b, "ab")]).objective == least
            result = filter_problem(problem)
            assert all(s[x] in result.domains[x] for s in solutions for x in s), (seed, before)
            assert bag(result.problem.getSolutions()) == expected, (seed, before)
            for solver in solvers:
                problem.setSolver(solver)
                assert bag(problem.getSolutions()) == expected, (seed, before)
            problem.setSolver(host.BacktrackingSolver())
        assert state_of(problem) == before


@MAKERS
def test_with_no_edit(make, python):
    program = f"""
import json, sys
sys.path[:0] = {[os.path.abspath(path) for path in sys.path]!r}
from test_python_constraint_meaning import *
problems = [{make.__name__}(seed, PLAIN_POOLS)[0] for seed in range(100)]
print(json.dumps([[own.getSolutions(), list(own.getSolutionIter())] for own in problems]))
"""
    done = python("-c", program, env=os.environ | {"MAXRPC_SOLVER": "maxrpc"})
    assert done.returncode == 0, done.stderr
    for seed, (first, second) in enumerate(json.loads(done.stdout)):
        assert bag(first) == bag(second) == bag(solutions_of(*make(seed, PLAIN_POOLS)[1:])), seed


@only_v2
def test_what_the_hosts_own_solver_has_made_of_the_strings_is_left_aside():
    for seed in range(200):
        problem, _, holds = with_strings(seed, PLAIN_POOLS)
        for _ in range(2):
            with contextlib.suppress(Exception):
                problem.getSolution()
        left = {name: [*own, *own._hidden] for name, own in problem._variables.items()}
        assert count_solutions(problem) == len(solutions_of(left, holds)), seed


@only_v2
def test_strings_beside_a_class_of_ones_own():
    class Any(host.Constraint):
        pass

    for seed in range(60):
        problem, domains, holds = with_strings(seed)
        problem.addConstraint(Any())
        problem.setSolver(MaxRPCSolver())
        assert bag(problem.getSolutions()) == bag(solutions_of(domains, holds)), seed
