"""Each way in which a PyCSP3 program reaches a solver."""

import os

import pytest

pytestmark = pytest.mark.usefixtures("java")

EMPTY_TASK = """
s = VarArray(size=3, dom=range(10))
satisfy(NoOverlap(origins=s, lengths=[4, 0, 2]), s[1] > s[0])
"""


@pytest.fixture
def model(python, tmp_path):
    def run(text, *words, **environment):
        (tmp_path / "model.py").write_text(f"from pycsp3 import *\n{text}")
        return python("model.py", *words, env=os.environ | environment)

    return run


@pytest.mark.parametrize("words", ["--filter ac -solve", "-solver=cosoco", "-solver=cpsat"])
def test_a_task_of_no_length(model, words):
    done = model(EMPTY_TASK + "minimize(Sum(s))", *words.split())
    assert "Result:  OPTIMUM" in done.stdout and 'cost="5"' in done.stdout, done.stderr


@pytest.mark.parametrize("solver", ["ACE", "CHOCO"])
def test_the_variables_of_a_restatement_stay_hidden(model, solver, tmp_path):
    (folder := tmp_path / "with a space").mkdir()
    text = f"""
x = VarArray(size=6, dom=range(3))
satisfy(Or(AllEqual(x), Sum(x) == 11, meta=True))
print(solve(solver={solver}, sols=ALL), n_solutions(), "aux" in str(solution()))
print(sorted(sum(values(x, sol=i)) for i in range(9)))
"""
    done = model(text, "--filter", "ac", TMPDIR=str(folder))
    assert done.stdout.splitlines() == ["SAT 9 False", str([0, 6, *[11] * 6, 12])], done.stderr


def test_a_program_that_has_crashed_is_not_solved(model):
    done = model(EMPTY_TASK + "satisfy(s[0] > {}['least'])", MAXRPC_SOLVER="maxrpc")
    assert done.returncode == 1 and "KeyError" in done.stderr and done.stdout == ""


def test_the_report_has_a_conflict_that_only_search_finds(model, tmp_path):
    text = """
van = VarArray(size=9, dom=range(4))
satisfy(
    # a van takes two crates
    [Count(van, value=j) <= 2 for j in range(4)]
)
"""
    assert "UNSAT" in model(text, "-solver=maxrpc", "--report", "r.html").stdout
    assert "a van takes two crates" in (tmp_path / "r.html").read_text()


def test_a_core_leaves_no_result(model):
    ending = """
from maxrpc_plugin.adapters.pycsp3 import enable, latest_result
enable()
satisfy(s[1] < s[0])
solve(solver="maxrpc", extraction=True)
latest_result()
"""
    assert "was for a core" in model(EMPTY_TASK + ending).stderr


def test_a_solution_that_ace_prints_twice_is_counted_once(model):
    text = """
m = VarArray(size=[2, 2], dom=range(3))
satisfy(NoOverlap(origins=[tuple(row) for row in m], lengths=[(2, 2), (1, 2)]))
print(solve(sols=ALL), n_solutions())
"""
    assert model(text, "--filter", "ac").stdout == "SAT 46\n"
