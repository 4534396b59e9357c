"""The back ends that a program can name."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from .._basics import OptionError, Options
from .._compile import CompileOptions
from .._search import Tried
from .backend import Backend, Batches, Question, SolverError
from .builtin import BuiltIn

if TYPE_CHECKING:
    from concurrent.futures import Executor


def check_solver(solver: str, options: Options, executor: Executor | None) -> None:
    if solver == "maxrpc":
        return
    if solver != "cpsat":
        raise OptionError(f"unknown solver {solver!r}; choose from maxrpc, cpsat")
    for name, value in (("node_limit", options.node_limit), ("executor", executor)):
        if value is not None:
            raise OptionError(f"{name} is for the built-in search, not for the solver cpsat")


def backend_named(
    solver: str,
    options: Options,
    executor: Executor | None,
    compiling: CompileOptions = CompileOptions(),  # noqa: B008 - it is a tuple
    tried: Tried | None = None,
) -> Backend:
    check_solver(solver, options, executor)
    if solver == "cpsat":
        return CpSat(options)
    return BuiltIn(options, executor, compiling=compiling, tried=tried)


class CpSat:
    """OR-Tools takes half a second to import, so that waits until it is needed."""

    name, title = "cpsat", "CP-SAT"

    def __init__(self, options: Options) -> None:
        self._options = options

    def solve(self, question: Question) -> Batches:
        if find_spec("ortools") is None:
            raise SolverError("CP-SAT is not installed: pip install 'maxrpc-plugin[cpsat]'")
        from .cpsat.search import CpSatSearch

        return CpSatSearch(question, self._options).batches()
