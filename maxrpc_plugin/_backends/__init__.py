"""The driver, and the back ends that take a model: our search and CP-SAT."""

from .backend import Backend, Batches, Mistaken, Question, SolverError
from .builtin import BuiltIn
from .choosing import CpSat, backend_named, check_solver
from .driver import Driver
from .first_steps import head_start

__all__ = [
    "Backend",
    "Batches",
    "BuiltIn",
    "CpSat",
    "Driver",
    "Mistaken",
    "Question",
    "SolverError",
    "backend_named",
    "check_solver",
    "head_start",
]
