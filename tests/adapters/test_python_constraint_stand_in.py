"""MAXRPC_SOLVER=maxrpc, on programs that know nothing of us."""

import os

import pytest

# No backtracking without more than forward checks refutes so many pigeons.
PROGRAM = """
from constraint import *

def pigeons(holes, *solver):
    problem = Problem(*solver)
    problem.addVariables(range(holes + 1), range(holes))
    problem.addConstraint(AllDifferentConstraint())
    return problem

class Own(BacktrackingSolver):
    def getSolution(self, *arguments):
        return "own", BacktrackingSolver.getSolution(self, *arguments)

class Seen(Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        self.forwardcheck = forwardcheck
        return True

hard = pigeons(20, RecursiveBacktrackingSolver())
print(pigeons(20).getSolution(), hard.getSolutions(), type(hard.getSolver()).__name__)
print(list(pigeons(20, BacktrackingSolver()).getSolutionIter()), pigeons(2, Own()).getSolution())
problem = Problem(BacktrackingSolver(forwardcheck=False))
problem.addVariables("ab", [1, 2])
problem.addConstraint(lambda a, b: a < b, "ab")
print(problem.getSolutions())
problem.addConstraint(seen := Seen())
print(len(problem.getSolutions()), bool(seen.forwardcheck))
"""


@pytest.mark.parametrize("start", ["", "import maxrpc_plugin.adapters.python_constraint"])
def test_it_stands_in_for_the_stock_backtracking_solvers(python, start):
    paths = map(os.path.abspath, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    paths = [path for path in paths if "constraint" in os.path.basename(path)]
    environment = os.environ | {"MAXRPC_SOLVER": "maxrpc", "PYTHONPATH": os.pathsep.join(paths)}
    done = python("-c", start + PROGRAM, env=environment)
    assert done.stdout.splitlines() == [
        "None [] RecursiveBacktrackingSolver",
        "[] ('own', None)",
        "[{'a': 1, 'b': 2}]",
        "1 False",
    ], done.stderr


def test_an_unknown_name_is_an_error(python):
    done = python("-c", "import constraint", env=os.environ | {"MAXRPC_SOLVER": "best"})
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "unknown solver" in done.stderr


def test_it_takes_workers(python):
    ending = """
import threading
started = []
threading.settrace(lambda *_: started.append(1) and None)
problem = Problem()
problem.addVariables(range(9), range(3))
for x in range(9):
    problem.addConstraint(lambda a, b, c: (a + b + c) % 3 == x % 2, [x, (x + 1) % 9, (x + 3) % 9])
problem.getSolutions()
print(pigeons(30).getSolution(), bool(started))
"""
    program = PROGRAM.partition("class Own")[0] + ending
    environment = os.environ | {"MAXRPC_SOLVER": "maxrpc", "MAXRPC_WORKERS": "2"}
    environment.pop("PYTHONPATH", None)
    done = python("-c", program, env=environment)
    assert done.stdout.endswith("None True\n"), done.stderr
    done = python("-c", "import constraint", env=environment | {"MAXRPC_WORKERS": "-1"})
    assert done.returncode == 2 and "MAXRPC_WORKERS takes a number" in done.stderr
