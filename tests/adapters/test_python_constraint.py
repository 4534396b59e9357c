"""Runs under whichever distribution is first on the path; `make test` runs it under both."""

import copy
import random
import time
import zlib
from itertools import combinations, islice

import constraint as host
import pytest
from constraint import AllDifferentConstraint, BacktrackingSolver, Constraint, Problem
from problems import STOCK, bag, brute_force, only_v2, random_problem, skip_the_easy_ways, state_of

from maxrpc_plugin import LimitReached, MaxRPCError
from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem, with_maxrpc


@pytest.fixture(params=["usual", "tabulated", "called"])
def regime(request, monkeypatch):
    skip_the_easy_ways(monkeypatch, request.param)


@pytest.fixture
def seeds(request, thorough):
    """Each test has its own."""
    first = 1000 * zlib.crc32(request.node.name.encode())
    return range(first, first + (3000 if thorough else 200))


@pytest.mark.usefixtures("regime")
@pytest.mark.parametrize("engine", ["native", "python"])
def test_filter_problem_keeps_the_solutions(engine, seeds):
    for seed in seeds:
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
def test_solvers_find_what_brute_force_finds(solver, seeds):
    solved = 0
    for seed in seeds:
        problem, meanings = random_problem(seed, SOLVERS[solver]())
        before = state_of(problem)
        expected = brute_force(problem._variables, meanings)
        for _ in range(2):
            assert bag(problem.getSolutions()) == expected, seed
            solution = problem.getSolution()
            assert bag([solution]) <= expected if expected else solution is None
        assert state_of(problem) == before, seed
        solved += bool(expected)
    assert solved > len(seeds) / 4


def test_a_solver_of_ones_own_may_hand_the_hosts_arguments_to_ours(seeds):
    class Logging(host.Solver):
        def getSolutions(self, *arguments):
            return rng.choice([MaxRPCSolver, with_maxrpc])().getSolutions(*arguments)

    for seed in seeds:
        rng, (problem, meanings) = random.Random(seed), random_problem(seed, Logging())
        try:
            found = problem.getSolutions()
        except (ValueError, KeyError, TypeError):  # The host's own preProcess has crashed.
            continue
        assert bag(found) == brute_force(problem._variables, meanings), seed


def test_a_domain_that_the_host_has_emptied_is_named():
    problem = pens()
    problem.addConstraint(lambda bee: bee > 5, ["bee"])
    assert "lambda on bee" in str(filter_problem(problem).conflict())
    assert problem.getSolution() is None
    assert str(filter_problem(problem).conflict()) == "There are no values to start with for bee."
    problem.setSolver(MaxRPCSolver())
    assert problem.getSolution() is None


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


def test_the_hook_follows_values_that_hiding_has_swapped_for_equal_ones():
    problem = Problem(with_maxrpc())
    for name in range(7):
        problem.addVariable(name, [1000 + 7 * n for n in range(7)])
    problem.addConstraint(AllDifferentConstraint())
    problem.addConstraint(lambda a, b: a < b, (5, 6))
    assert len(problem.getSolutions()) == 2520


@pytest.mark.parametrize("least", [0, -2])
def test_tiny_sums(least):
    def problem():
        problem = Problem(MaxRPCSolver())
        problem.addVariables("cab", range(least, least + 4))
        problem.addConstraint(host.MaxSumConstraint(1), "ab")
        problem.addConstraint(AllDifferentConstraint())
        return problem

    meanings = [("ab", lambda a, b: a + b <= 1), ("abc", lambda *row: len(set(row)) == 3)]
    solutions, first = problem().getSolutions(), problem().getSolution()
    assert bag(solutions) == brute_force(problem()._variables, meanings)
    assert first in solutions and list(first) == list(solutions[0]) == list("cab")


def test_min_conflicts_gets_root_filtering():
    assert pens(with_maxrpc(host.MinConflictsSolver())).getSolution()["ant"] == 2


def test_the_hook_saves_the_host_assignments():
    def calls(solver):
        problem, seen = Problem(solver), []

        class Watcher(Constraint):
            def __call__(self, variables, domains, assignments, forwardcheck=False):
                seen.append(bool(forwardcheck))
                return True

        problem.addVariables(range(7), range(6))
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


def queens(n, solver, seen=None):
    problem = Problem(solver)
    problem.addVariables(range(n), range(n))
    for i, j in combinations(range(n), 2):

        def apart(a, b, i=i, j=j):
            if seen is not None:
                seen.append((i, j, a, b))
            return a != b and abs(a - b) != j - i

        problem.addConstraint(apart, (i, j))
    return problem


@pytest.fixture(params=["ours", "the host's"])
def by_either_search(request):
    def adapt(problem):
        if request.param == "the host's":
            problem.addConstraint(host.FunctionConstraint(lambda *_: True, assigned=False))
        return problem

    return adapt


def test_a_limit_hands_over_the_solutions_so_far(by_either_search):
    problem = by_either_search(queens(8, MaxRPCSolver(node_limit=300)))
    with pytest.raises(LimitReached) as caught:
        problem.getSolutions()
    found = caught.value.solutions
    assert 0 < len(found) < 92 and bag(found) <= bag(queens(8, None).getSolutions())
    assert f"{len(found)} solution" in str(caught.value)
    taken = []
    with pytest.raises(LimitReached) as caught:
        taken.extend(by_either_search(queens(8, MaxRPCSolver(node_limit=300))).getSolutionIter())
    assert (taken, caught.value.solutions) == (found, [])


def test_the_callers_time_is_not_counted(by_either_search, monkeypatch):
    problem, lead = by_either_search(queens(9, MaxRPCSolver(time_limit=500))), [0]
    monkeypatch.setattr(time, "perf_counter", lambda real=time.perf_counter: real() + lead[0])
    solutions = problem.getSolutionIter()
    for _ in range(352):
        lead[0] += 1000
        next(solutions)
    assert list(solutions) == []


def test_shuffling_varies_the_solutions_by_seed(by_either_search):
    def solve(seed):
        return by_either_search(queens(8, MaxRPCSolver(shuffle=True, seed=seed)))

    firsts = [solve(seed).getSolution() for seed in range(30)]
    assert len(bag(firsts)) > 15 and firsts[7] == solve(7).getSolution()
    assert list(firsts[0]) == list(range(8))
    assert bag(solve(3).getSolutions()) == bag(queens(8, None).getSolutions())
    with pytest.raises(MaxRPCError, match="True or False"):
        MaxRPCSolver(shuffle="yes")


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("options", [{}, {"level": "maxrpc"}, {"workers": 2}])
def test_the_last_value_is_tried_first(n, options):
    problem = Problem(MaxRPCSolver(**options))
    problem.addVariables(range(n), [5, 90, 2, 7])
    problem.addConstraint(host.MaxSumConstraint(89 * n))
    assert set(problem.getSolution().values()) == {7}


@pytest.mark.parametrize("n", [6, 10])
def test_no_question_is_asked_twice_and_runs_repeat(a_sample_is_checked, n):
    seen, again = [], []
    solutions = queens(n, MaxRPCSolver(), seen).getSolutions()
    assert len(bag(solutions)) == len(solutions) == {6: 4, 10: 724}[n]
    # The first solution is checked, and so is the first after the trial.
    assert len(seen) - len(set(seen)) == n * (n - 1) // 2 * {6: 1, 10: 2}[n]
    assert list(queens(n, MaxRPCSolver(), again).getSolutionIter()) == solutions
    assert again.sort() or again == sorted(seen)


@pytest.mark.parametrize("entry", [MaxRPCSolver, with_maxrpc, filter_problem])
def test_an_easy_problem_asks_few_questions(entry):
    problem, seen = Problem(None if entry is filter_problem else entry()), []
    problem.addVariables("abc", range(1000))
    for pair in ("ab", "bc", "ac"):
        problem.addConstraint(lambda x, y: seen.append(x) or (x + y) % 3 != 0 != x, pair)
    if entry is filter_problem:
        result = filter_problem(problem)
        assert result.removed == {"a": [0], "b": [0]} and result.checks is None
        assert "has no support" in str(result.explain("a", 0))
    else:
        assert problem.getSolution()
    assert len(seen) < 100_000


def test_a_tight_predicate_is_tabulated_after_all():
    problem = Problem()
    problem.addVariables("ab", range(200))
    problem.addConstraint(lambda a, b: a == b + 150, "ab")
    result = filter_problem(problem)
    assert result.complete and result.domains == {"a": [*range(150, 200)], "b": [*range(50)]}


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
    for solver in (MaxRPCSolver(), with_maxrpc()):
        problem.setSolver(solver)
        with pytest.raises(MaxRPCError, match="did you mean 'bee'"):
            problem.getSolution()
    problem = pens(MaxRPCSolver())
    problem.addConstraint(AllDifferentConstraint(), iter(["ant", "bee"]))
    with pytest.raises(MaxRPCError, match="an iterator"):
        problem.getSolution()
    with pytest.raises(MaxRPCError, match="such as BacktrackingSolver"):
        with_maxrpc(BacktrackingSolver)


def test_search_settles_values_and_finds_conflicts():
    problem = Problem()
    problem.addVariables("abc", ["x", "y", "z"])
    problem.addVariable("d", ["w", "x", "y", "z"])
    problem.addConstraint(AllDifferentConstraint())
    result = filter_problem(problem, "solutions")
    assert (result.removed, len(result.problem.getSolutions())) == ({"d": ["x", "y", "z"]}, 6)
    problem.addConstraint(lambda a, b: a + b != "ww", "ab")
    problem.addConstraint(lambda d: d != "w", "d")
    conflict = filter_problem(problem).conflict()
    assert (len(conflict.constraints), conflict.by_search, conflict.minimal) == (2, True, True)


@pytest.mark.parametrize("kinds", [[0, 1], [0, 1, 3]], ids=str)
def test_a_short_staffed_roster_is_refuted_by_its_sums_together(kinds):
    solver = MaxRPCSolver(node_limit=10**7)
    problem, nurses, days = Problem(solver), range(8), range(7)
    problem.addVariables([(nurse, day) for nurse in nurses for day in days], kinds)
    for day in days:
        problem.addConstraint(host.MinSumConstraint(6), [(nurse, day) for nurse in nurses])
    for nurse in nurses:
        problem.addConstraint(host.MaxSumConstraint(5), [(nurse, day) for day in days])
    assert problem.getSolution() is None
    assert solver.statistics["lp_refutations"] == 1
