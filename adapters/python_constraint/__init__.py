"""maxRPC for python-constraint 1.4 and python-constraint2."""

from importlib.util import find_spec

if find_spec("constraint") is None:
    raise ImportError("this adapter needs python-constraint: pip install python-constraint2")

from ._filter import filter_problem
from ._optimising import count_solutions, maximize, minimize
from ._questions import solver_for
from ._solver import MaxRPCSolver
from ._wrapper import with_maxrpc

__all__ = [
    "MaxRPCSolver",
    "count_solutions",
    "filter_problem",
    "maximize",
    "minimize",
    "solver_for",
    "with_maxrpc",
]
