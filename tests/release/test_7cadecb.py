"""What the manual of release 7cadecb added. It passes on that commit.

format2.xml is a file that the release filtered at level `optimal`. Only the public interface is
used here.
"""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from maxrpc_plugin import LimitReached, Network, filter_domains, iter_solutions, solve

STORED = Path(__file__).with_name("format2.xml")
BEST = {"take[0]": 1, "take[1]": 0, "take[2]": 1, "take[3]": 0, "spare": 1}
STATISTICS = """conflicts restarts max_depth learnt_nogoods restart_nogoods received_nogoods
maxrpc_calls maxrpc_removals maxrpc_refutations probes probe_removals tightenings symmetric_removals
neighbourhoods neighbourhood_improvements lp_solves lp_iterations lp_cuts lp_refutations
propagations work"""
MODEL = """
from pycsp3 import *
coins = VarArray(size=3, dom=range(5))
satisfy(coins * [2, 5, 10] == 24)
minimize(Sum(coins))
"""


@pytest.fixture
def bag():
    bag = Network()
    bag.add_variables(["tent", "stove", "book"], [0, 1])
    bag.add_sum(bag.variables, "<=", 7, coefficients=[5, 3, 2])
    bag.maximize(bag.variables, [10, 7, 2])
    return bag


def test_bounds_and_statistics(bag):
    result = solve(bag, "Auto", workers=0)
    assert (result.status, result.objective, result.bound) == ("optimal", 12, 12)
    assert result.statistics.keys() >= set(STATISTICS.split())
    assert solve(bag, engine="python").statistics is None


def test_level_optimal(bag):
    result = filter_domains(bag, "optimal")
    assert result.domains == {"tent": [1], "stove": [0], "book": [1]}
    assert (result.solution["tent"], result.objective, result.bound) == (1, 12, 12)
    assert result.explain("stove", 1).kind == "cost"
    assert result.explain("book", 1).solution == result.solution


def test_real_numbers_and_a_string_of_names():
    network = Network()
    network.add_variables("ab", range(4))
    network.add_sum("ab", "==", 0.3, [0.1, 0.2])
    assert sorted(own["a"] for own in iter_solutions(network)) == [1, 3]
    for weights, cost in (([1, 3], 3), ([0.5, 3], 1.5), ([Fraction(1, 2), 3], Fraction(3, 2))):
        network.minimize("ab", weights)
        assert repr(solve(network).objective) == repr(cost)


def test_a_conflict_has_domains():
    desks = Network()
    desks.add_variables("abcd", [1, 2, 3])
    desks.add_all_different("abcd", name="one desk each")
    conflict = filter_domains(desks).conflict()
    assert (list(conflict.domains["a"]), conflict.minimal) == ([1, 2, 3], True)


@pytest.fixture
def problem():
    from constraint import AllDifferentConstraint, Problem

    problem = Problem()
    problem.addVariable("ant", [0, 1, 2])
    problem.addVariables(["bee", "cow"], [0, 1])
    problem.addConstraint(AllDifferentConstraint())
    return problem


def test_python_constraint_objectives(problem):
    from maxrpc_plugin.adapters.python_constraint import filter_problem, maximize, minimize

    best = minimize(problem, {"bee": 1.5, "cow": 4}, time_limit="1m", seed=1)
    assert (best.status, best.objective, best.solution["bee"]) == ("optimal", 1.5, 1)
    assert maximize(problem, "ant * cow - bee // 2").objective == 2
    soft = [(lambda ant, bee: abs(ant - bee) > 1, ["ant", "bee"])]
    assert minimize(problem, soft).solution["bee"] == 1
    assert filter_problem(problem, "optimal", minimize={"bee": 1}).domains["bee"] == [0]
    assert filter_problem(problem, "optimal", maximize="bee").domains["bee"] == [1]


def test_python_constraint_counts_and_limits(problem):
    from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, count_solutions

    assert count_solutions(problem, workers=2) == 2
    problem.setSolver(solver := MaxRPCSolver("maxrpc"))
    assert list(problem.getSolution().items()) == [("ant", 2), ("bee", 1), ("cow", 0)]
    assert solver.statistics.keys() >= set(STATISTICS.split())
    problem.setSolver(MaxRPCSolver(time_limit=0))
    with pytest.raises(LimitReached) as caught:
        problem.getSolutions()
    assert caught.value.solutions == []


def test_python_constraint_with_no_edit(run):
    program = """
from constraint import *
problem = Problem()
problem.addVariables(range(21), range(20))
problem.addConstraint(AllDifferentConstraint())
print(problem.getSolution())
"""
    assert run("python", "-c", program, MAXRPC_SOLVER="maxrpc", MAXRPC_WORKERS="2") == "None\n"


def test_a_stored_file_opens_whole(run, tmp_path):
    answer = json.loads(run("maxrpc", "solve", STORED, "--json"))
    assert (answer["status"], answer["solution"]) == ("optimal", BEST)
    assert (answer["objective"], answer["bound"]) == (12, 12) and answer["statistics"]
    words = "--filter", "optimal", "-o", "again.xml", "--json"
    answer = json.loads(run("maxrpc", "filter", STORED, *words))
    assert (answer["solution"], answer["objective"], answer["bound"]) == (BEST, 12, 12)
    assert (tmp_path / "again.xml").read_bytes() == STORED.read_bytes()
    run("maxrpc", "filter", STORED, "-o", "weaker.xml")
    assert "format 2" not in (tmp_path / "weaker.xml").read_text()


def test_flags_and_json_keys(run, tmp_path):
    assert re.search("^d CONFLICTS", run("maxrpc", "solve", STORED, "--stats"), re.M)
    words = "--filter", "optimal", "--solver", "cosoco", "--workers", "0", "--json"
    answer = json.loads(run("maxrpc", "solve", STORED, *words))
    assert (answer["solver"], answer["objective"]) == ("maxrpc", 12)
    (tmp_path / "refuted.xml").write_text(STORED.read_text().replace("(le,8)", "(le,0)"))
    answer = json.loads(run("maxrpc", "explain", "refuted.xml", "--json"))
    assert answer["status"] == "unsat" and answer.keys() >= {"conflict", "domains"}


def test_pycsp3_flags(run, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    words = "--filter optimal --workers 2 -solver=[maxrpc,workers=2]"
    assert 'cost="4"' in run("python", "model.py", *words.split())
    assert "format 2: keeps only optimal solutions" in (tmp_path / "model.xml").read_text()
    assert 'cost="4"' in run("python", "model.py", "-solve", MAXRPC_SOLVER="maxrpc")


def test_pycsp3_solver_object(run, tmp_path):
    ending = """
from maxrpc_plugin.adapters.pycsp3 import enable
enable(workers=2)
print(solve(solver="maxrpc", options="-t=10s -seed=2"), bound())
own = solver("maxrpc")
own.setting("-t=10s")
print(own.solve(compile()))
"""
    (tmp_path / "model.py").write_text(MODEL + ending)
    output = run("python", "model.py")
    assert "OPTIMUM 4" in output and output.count("OPTIMUM") == 2
