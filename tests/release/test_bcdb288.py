"""What the manual of release bcdb288 added. It passes on that commit.

bcdb288.xml is a file that the release filtered. Only the public interface is used here.
"""

import inspect
import json
from importlib.util import find_spec
from pathlib import Path

import pytest

from maxrpc_plugin import FilterResult, Network, filter_domains, iter_solutions, solve

STORED = Path(__file__).with_name("bcdb288.xml")
BEST = {"ant": 2, "herd[0]": 1, "herd[1]": 0, "hay": 23}
MODEL = """
from pycsp3 import *
ant = Var(range(3))
herd = VarArray(size=2, dom=range(2))
satisfy(AllDifferent(ant, herd))
"""


@pytest.mark.parametrize(
    ("function", "signature"),
    [
        (Network.add_sum, "self variables operator bound coefficients=None"),
        (Network.minimize, "self variables coefficients=None"),
        (Network.maximize, "self variables coefficients=None"),
        (FilterResult.explain, "self variable value depth=1 time_limit=10.0"),
    ],
)
def test_signatures(function, signature):
    then = dict(word.partition("=")[::2] for word in signature.split())
    now = inspect.signature(function)
    assert list(now.parameters)[: len(then)] == list(then)
    assert all(not own or repr(now.parameters[name].default) == own for name, own in then.items())
    now.bind(*then)
    now.bind(**then)


@pytest.fixture
def network():
    network = Network()
    network.add_variables("abc", range(4))
    network.add_sum("abc", "==", 11, [2, 2, 3], name="odd")
    return network


@pytest.mark.parametrize(("goal", "best"), [("minimize", 1), ("maximize", 7)])
def test_objectives(network, goal, best):
    getattr(network, goal)("ab", [2, 1])
    result = solve(network)
    assert (result.status, result.objective, result.complete) == ("optimal", best, True)
    *_, last = iter_solutions(network)
    assert 2 * last["a"] + last["b"] == best
    assert "optimal" in result._repr_html_().lower()


def test_level_solutions(network):
    result = filter_domains(network, "solutions", time_limit="1m", memory_limit="500M")
    assert (result.level, result.domains["c"]) == ("solutions", [1, 3])
    assert result.explain("c", 2, 1, 10.0).constraints
    assert "removed" in result._repr_html_()


def test_python_constraint():
    constraint = pytest.importorskip("constraint")
    from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, filter_problem

    problem = constraint.Problem(MaxRPCSolver(shuffle=True, seed=3, time_limit="1m"))
    problem.addVariables("ab", range(4))
    problem.addConstraint(lambda a, b: a == 2 * b, "ab")
    assert sorted(own["a"] for own in problem.getSolutions()) == [0, 2]
    assert filter_problem(problem, "solutions").domains == {"a": [0, 2], "b": [0, 1]}


def test_a_stored_file_opens_whole(run, tmp_path):
    lines = run("python", "-m", "maxrpc_plugin", "solve", STORED).splitlines()
    assert {"o 23", "s OPTIMUM FOUND"} <= set(lines)
    run("maxrpc", "filter", STORED, "--filter", "solutions", "-o", "again.xml")
    assert (tmp_path / "again.xml").read_bytes() == STORED.read_bytes()


def test_json_keys(run):
    answer = json.loads(run("maxrpc", "solve", STORED, "--json", "--time-limit", "5m"))
    assert (answer["status"], answer["objective"], answer["solution"]) == ("optimal", 23, BEST)


def test_conflict_keys(run, tmp_path):
    (tmp_path / "refuted.xml").write_text(STORED.read_text().replace("(eq,0)", "(eq,99)"))
    answer = json.loads(run("maxrpc", "explain", "refuted.xml", "conflict", "--json"))
    assert answer["conflict"] and answer.keys() >= {"minimal", "by_search"}


@pytest.mark.parametrize(("solver", "package"), [("cosoco", "cosoco_bin"), ("cpsat", "ortools")])
def test_external_solvers(run, solver, package):
    if not find_spec(package):
        pytest.skip(f"needs {package}")
    answer = json.loads(run("maxrpc", "solve", STORED, "--solver", solver, "--json"))
    assert (answer["solver"], answer["objective"]) == (solver, 23)


def test_pycsp3_flags(run, tmp_path):
    (tmp_path / "model.py").write_text(MODEL + "maximize(herd[0])")
    words = "--filter solutions --explain ant=0 --explain conflict --time-limit 5m"
    output = run("python", "model.py", *words.split(), "-solver=[maxrpc,v]")
    assert "OPTIMUM" in output and "d NODES" in output


def test_pycsp3_without_a_command_line(run, tmp_path):
    ending = """
from maxrpc_plugin.adapters.pycsp3 import latest_result
compile()
print(latest_result().domains["ant"])
"""
    (tmp_path / "model.py").write_text(MODEL + ending)
    assert "[2]" in run("python", "model.py", MAXRPC_FILTER="maxrpc")


def test_pycsp3_enable_takes_limits_with_units(run, tmp_path):
    ending = """
from maxrpc_plugin.adapters.pycsp3 import enable
enable("solutions", time_limit="10s", memory_limit="1G")
print(solve(solver="maxrpc"))
"""
    (tmp_path / "model.py").write_text(MODEL + ending)
    assert "SAT" in run("python", "model.py").split()


def test_pycsp3_extracts_a_core(run, tmp_path):
    ending = """
satisfy(ant != 2)
print(solve(solver="maxrpc", extraction=True) is CORE, bool(core()))
"""
    (tmp_path / "model.py").write_text(MODEL + ending)
    assert "True True" in run("python", "model.py", "--filter", "maxrpc")
