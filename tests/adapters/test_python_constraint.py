"""Runs under whichever distribution is first on the path; `make test` runs it under both."""

import copy
import math
import random
from collections import Counter
from fractions import Fraction
from itertools import islice, product

import constraint as host
import numpy as np
import pytest
from constraint import AllDifferentConstraint, BacktrackingSolver, Constraint, Problem

from maxrpc_plugin import LimitReached, MaxRPCError
from maxrpc_plugin._filter.views import tabulated
from maxrpc_plugin._search import predicates, run
from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem, with_maxrpc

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
    factors = rng.choice([None, [rng.choice([1, 2, 3, -1, 0, 0.5]) for _ in scope]])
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


def bag(solutions):
    """Tells 1 from True, and counts repeats."""
    return Counter(frozenset(map(repr, solution.items())) for solution in solutions)


@pytest.fixture(params=["tabulated", "called"])
def regime(request, monkeypatch):
    if request.param == "called":
        monkeypatch.setattr(tabulated, "_MOST_CELLS_IN_A_GRID", 0)
        monkeypatch.setattr(predicates, "_MOST_CELLS_IN_A_TABLE", 0)
        monkeypatch.setattr(run, "_FIRST_RATION", 1)


@pytest.mark.usefixtures("regime")
@pytest.mark.parametrize("engine", ["native", "python"])
def test_filter_problem_keeps_the_solutions(engine):
    for seed in range(700):
        problem, meanings = random_problem(seed, MaxRPCSolver())
        before = copy.deepcopy(problem._variables)
        result = filter_problem(problem, engine=engine)
        expected = brute_force(before, meanings)
        assert brute_force(result.domains, meanings) == expected, seed
        assert problem._variables == before
        assert bag(result.problem.getSolutions()) == expected, seed
        if not any(v is True for values in before.values() for v in values):
            result.problem.setSolver(BacktrackingSolver())
            assert len(result.problem.getSolutions()) == expected.total(), seed


SOLVERS = {
    **{f"MaxRPCSolver {v}": lambda v=v: MaxRPCSolver(v) for v in ("ac", "lmaxrpc", "auto")},
    "MaxRPCSolver python": lambda: MaxRPCSolver(engine="python"),
    **{f"with_maxrpc {kind.__name__}": lambda kind=kind: with_maxrpc(kind()) for kind in STOCK},
    "with_maxrpc maxrpc": lambda: with_maxrpc(level="maxrpc"),
    "with_maxrpc no forward checks": lambda: with_maxrpc(BacktrackingSolver(False)),
}


@pytest.mark.usefixtures("regime")
@pytest.mark.parametrize("solver", SOLVERS)
def test_solvers_find_what_brute_force_finds(solver):
    solved = 0
    for seed in range(700):
        problem, meanings = random_problem(seed, SOLVERS[solver]())
        # What the host's preProcess takes away, or crashes on, is gone before we are called.
        twin = random_problem(seed)[0]
        try:
            twin._getArgs()
        except (ValueError, KeyError):
            continue
        expected = brute_force(twin._variables, meanings)
        assert bag(problem.getSolutions()) == expected, seed
        solution = random_problem(seed, SOLVERS[solver]())[0].getSolution()
        assert bag([solution]) <= expected if expected else solution is None
        solved += bool(expected)
    assert solved > 250


@only_v2
def test_the_hosts_preprocess_loses_solutions_that_filtering_first_keeps():
    def problem():
        problem = Problem(MaxRPCSolver())
        problem.addVariable("a", [4])
        problem.addVariable("b", [-1, 2])
        problem.addVariable("c", [3])
        problem.addConstraint(host.MaxProdConstraint(-5))
        problem.addConstraint(host.ExactProdConstraint(-12))
        return problem

    assert problem().getSolutions() == []
    assert filter_problem(problem()).problem.getSolutions() == [{"a": 4, "b": -1, "c": 3}]


def pens(solver=None):
    problem = Problem(solver)
    problem.addVariable("ant", [0, 1, 2])
    problem.addVariables(["bee", "cow"], [0, 1])
    problem.addConstraint(AllDifferentConstraint())
    return problem


def test_hidden_values_are_read_and_the_copy_shares_nothing():
    problem = pens()
    problem.getSolution()
    result = filter_problem(problem)
    assert (result.values_before, sorted(result.removed["ant"])) == (7, [0, 1])
    result.problem.addVariable("dog", [1])
    result.problem.addConstraint(lambda bee: bee, ["bee"])
    assert len(result.problem.getSolutions()) == 1
    assert len(problem.getSolutions()) == 2
    assert result.explain("ant", 0).constraints[0].origin is problem._constraints[0][0]


@only_v2
def test_strings():
    problem = Problem()
    problem.addVariables("xyz", range(1, 6))
    problem.addConstraint(["x <= y", "y * y < z", "x + y + z >= 8"])
    result = filter_problem(problem)
    assert result.domains == {"x": [1, 2], "y": [2], "z": [5]}
    assert "'y * y < z' on" in str(result.explain("y", 5))
    assert problem._constraints == []
    assert len(result.problem.getSolutions()) == 2
    problem.setSolver(MaxRPCSolver())
    assert sorted(problem.getSolutionsAsListDict()[0]) == [(1, 2, 5), (2, 2, 5)]


@only_v2
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("in_processes", [False, True])
def test_the_parallel_solver_gets_root_filtering(in_processes):
    problem = pens(with_maxrpc(host.ParallelSolver(process_mode=in_processes)))
    problem.addConstraint("ant % 2 == bee % 3")
    assert problem.getSolutions() == [{"ant": 2, "bee": 0, "cow": 1}]


def test_min_conflicts_gets_root_filtering():
    assert pens(with_maxrpc(host.MinConflictsSolver())).getSolution()["ant"] == 2


def test_the_hook_saves_the_host_assignments():
    def calls(solver):
        problem, seen = Problem(solver), []

        class Watcher(Constraint):
            def __call__(self, variables, domains, assignments, forwardcheck=False):
                seen.append(bool(forwardcheck))
                return True

        problem.addVariables(range(6), range(5))
        problem.addConstraint(AllDifferentConstraint())
        problem.addConstraint(Watcher())
        assert problem.getSolution() is None
        return sum(seen)

    assert calls(with_maxrpc(BacktrackingSolver())) < calls(BacktrackingSolver()) / 2


@pytest.mark.parametrize("solver", [MaxRPCSolver, with_maxrpc])
def test_unhashable_values(solver):
    problem = Problem(solver())
    problem.addVariables("ab", [[1], [2], {"k": 3}])
    problem.addConstraint(host.AllEqualConstraint())
    problem.addConstraint(lambda a, b: isinstance(a, list), "ab")
    assert bag(problem.getSolutions()) == bag({"a": [v], "b": [v]} for v in (1, 2))


@pytest.mark.usefixtures("regime")
@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize("scope", ["xy", "xyz"])
def test_an_exception_reaches_the_user_only_if_nothing_guards_it(scope, engine):
    problem = Problem(MaxRPCSolver(engine=engine))
    problem.addVariables("xyz", range(3))
    problem.addConstraint(lambda x, y, *_: y / x == 2, scope)
    with pytest.raises(ZeroDivisionError):
        problem.getSolutions()
    problem.addConstraint(lambda x, y, z: x != 0, "xyz")
    assert len(problem.getSolutions()) == 3


def test_a_class_that_works_in_preprocess():
    class Even(Constraint):
        def __call__(self, *arguments):
            return False

        def preProcess(self, variables, domains, constraints, vconstraints):
            domains["ant"].remove(1)
            constraints.remove((self, variables))
            vconstraints["ant"].remove((self, variables))

    problem = pens()
    problem.addConstraint(Even(), ["ant"])
    assert filter_problem(problem, "ac").removed == {"ant": [1]}


def test_a_time_out_does_not_look_like_no_solution():
    problem = pens(MaxRPCSolver(time_limit=0))
    for ask in (problem.getSolution, problem.getSolutions):
        with pytest.raises(LimitReached):
            ask()


def test_iteration_is_lazy():
    problem = Problem(MaxRPCSolver())
    problem.addVariables(range(30), range(30))
    problem.addConstraint(AllDifferentConstraint())
    assert len(bag(islice(problem.getSolutionIter(), 1000))) == 1000


def test_mistakes_are_named():
    problem = pens()
    problem.addConstraint(lambda a, b: True, ["ant", "bea"])
    with pytest.raises(MaxRPCError, match=r"test_python_constraint.py:\d+: .* did you mean 'bee'"):
        filter_problem(problem)
    with pytest.raises(MaxRPCError, match="such as BacktrackingSolver"):
        with_maxrpc(BacktrackingSolver)
