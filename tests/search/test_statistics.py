"""Search says what it has done."""

import json
import subprocess
import sys
from itertools import combinations

import pytest

from maxrpc_plugin import Network, solve

TRIANGLE = """<instance format="XCSP3" type="CSP">
<variables><var id="ant">0..2</var><array id="herd" size="[2]">0 1</array></variables>
<constraints><allDifferent>ant herd[]</allDifferent></constraints></instance>"""


def queens(n):
    network = Network()
    network.add_variables(range(n), range(n))
    for x, y in combinations(range(n), 2):
        network.add_matrix(
            x, y, [[abs(a - b) not in (0, y - x) for b in range(n)] for a in range(n)]
        )
    return network


def test_maxrpc_is_counted_only_where_it_runs():
    weak, strong = (solve(queens(8), level, count=True).statistics for level in ("ac", "maxrpc"))
    assert weak["maxrpc_calls"] == weak["maxrpc_removals"] == 0
    assert strong["maxrpc_calls"] > 0 and strong["maxrpc_removals"] > 0
    assert weak["conflicts"] > strong["conflicts"] > 0


def test_propagations_by_kind_and_shares_of_work():
    network = queens(9)
    network.add_sum([0, 2, 4, 6], "==", 17)
    statistics = solve(network, count=True).statistics
    assert statistics["propagations"]["linear"] > 0
    assert sum(statistics["work"].values()) == pytest.approx(1, abs=0.01)
    assert statistics == solve(network, count=True).statistics


def test_each_worker_is_counted_once():
    one, two = (solve(queens(11), "ac", count=True, workers=n).statistics for n in (1, 2))
    assert 0.5 < two["conflicts"] / one["conflicts"] < 1.5


def test_the_python_engine_keeps_none():
    assert solve(queens(4), engine="python").statistics is None


def test_the_command(tmp_path):
    def output(*flags):
        command = [sys.executable, "-m", "maxrpc_plugin", "solve", "-", *flags]
        return subprocess.run(
            command, input=TRIANGLE, capture_output=True, text=True, cwd=tmp_path
        ).stdout

    assert json.loads(output("--json"))["statistics"]["maxrpc_removals"] == 2
    assert "d MAXRPC REMOVALS 2\n" in output("--stats")
    assert "REMOVALS" not in output()


@pytest.mark.parametrize("method", ["getSolution", "getSolutions", "getSolutionIter"])
def test_python_constraint(method):
    constraint = pytest.importorskip("constraint")
    from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver

    problem = constraint.Problem(solver := MaxRPCSolver("maxrpc"))
    problem.addVariable("ant", [0, 1, 2])
    problem.addVariables(["bee", "cow"], [0, 1])
    problem.addConstraint(constraint.AllDifferentConstraint())
    assert solver.statistics is None
    list(getattr(problem, method)())
    assert solver.statistics["maxrpc_removals"] == 2
