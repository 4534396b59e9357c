"""The built-in search, cosoco and CP-SAT, in the shape of PyCSP3's solvers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pycsp3
from pycsp3.classes.entities import VarEntities
from pycsp3.dashboard import options as host_options
from pycsp3.solvers.solver import SolverProcess

from maxrpc_plugin._backends import BuiltIn, Driver
from maxrpc_plugin._basics import Deadline, UnsupportedError, in_digits
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, Kind, statistics_lines

from ..cluster import executor_at
from ..signals import interruptions
from ..terminal import ProgressBar, notice
from ..xcsp3.answers import free_variables, spelt
from ..xcsp3.errors import Unread
from ..xcsp3.filtering import listener_for
from ..xcsp3.own_block import load_afresh
from ..xcsp3.reader import Instance
from ..xcsp3.solving import other_solver
from ._driving import drive
from ._filtering import Filtered
from ._flags import solver_name
from ._host import our_turn, solve_arguments
from ._places import Recorder
from ._recording import forget, give
from ._request import Request
from ._settings import Settings


class OurSolver(SolverProcess):  # type: ignore[misc]
    """`solving` is its name, or that and its options, as in "[maxrpc,v]"."""

    def __init__(
        self,
        settings: Settings,
        solving: str,
        recorder: Recorder,
        filtered: Callable[[str], Filtered | None],
    ) -> None:
        """`filtered` gives what filtering has made of a file."""
        self._filtered = filtered
        super().__init__(name=solver_name(solving), command="", cp="")
        self._settings, self._solving, self._recorder = settings, solving, recorder
        self.last_solution: Any = None
        self.n_solutions: int | None = None
        self.bound: Cost | None = None
        self.core: str | None = None

    def solve(
        self,
        instance: tuple[str, bool],
        string_options: str = "",
        dict_options: Any = None,
        dict_simplified_options: Any = None,
        compiler: bool = False,
        *,
        verbose: int = -1,
        extraction: bool = False,
        **_: Any,
    ) -> Any:
        if not VarEntities.items:
            return None
        with our_turn(self._settings):
            if extraction and self.name != "maxrpc":
                raise UnsupportedError(
                    f"the solver {self.name} extracts no cores; use maxrpc or ACE"
                )
            request = Request(self.name, self._settings.options)
            # At exit, PyCSP3 is always verbose, and names ACE in place of any solver after -solve.
            request.is_verbose = getattr(host_options, "solve", False) if compiler else verbose >= 0
            for text in (self._solving, string_options):
                request.read_list("" if text.lower() in (self.name, "ace") else text)
            request.read_dict(dict_options)
            request.read_dict(dict_simplified_options)
            request.read_flags(self.options)
            if (sols := solve_arguments().get("sols")) is not None and request.wanted is None:
                request.set("sols", "all" if sols == pycsp3.ALL else str(sols))
            request.options = request.options.for_search()
            # At exit, nothing can ask for any solution but the last.
            with interruptions.heard():
                self.status = self._solve_file(instance[0], request, compiler, extraction)
            if request.is_verbose or (request.wanted == math.inf and sols is None):
                print("d FOUND SOLUTIONS", in_digits(self.n_solutions or 0))
        return self.status

    def _solve_file(self, path: str, request: Request, only_last: bool, extraction: bool) -> Any:
        forget(self)
        filtered, limit = self._filtered(path), request.options.time_limit
        if filtered and filtered.seconds_left is not None:
            limit = filtered.seconds_left if limit == self._settings.options.time_limit else limit
        deadline = Deadline(limit, interrupts=True)
        filtered = filtered if filtered and filtered.instance.is_whole else None
        instance = filtered.instance if filtered else self._read(path, deadline)
        if instance is None or not instance.is_whole:
            notice("the time limit ran out while the model was being read")
            return pycsp3.UNKNOWN
        # What the filter has found would distort a core.
        found = filtered.found if filtered and not extraction else None
        options, kind = request.options, _kind_of(request, instance, only_last)
        with executor_at(request.scheduler, deadline) as executor, ProgressBar() as bar:
            listener = listener_for(bar, partial(_show_cost, request))
            listener = listener._replace(progress=_Log()) if request.is_verbose else listener
            is_ours = self.name == "maxrpc"
            backend = (
                BuiltIn(options, executor, listener)
                if is_ours
                else other_solver(self.name, instance, options)
            )
            driver = Driver(
                instance.model,
                [backend],
                options,
                deadline,
                listener,
                found,
                free_variables(instance),
                filtered.presolved if filtered and found else None,
            )
            solutions = drive(driver, kind, request.wanted, self, instance, self._settings)
        answer = driver.response.answer()
        if request.is_verbose and is_ours:
            lines = statistics_lines(answer.statistics) if answer.statistics else ()
            print(f"d NODES {answer.nodes}", *lines, sep="\n")
        if not answer.complete and len(solutions) != request.wanted:
            cause = interruptions.cause_of(answer, "the time limit")
            notice(f"{cause} cut the search short{answer.proof}")
        if answer.status == "unsat" and filtered:
            filtered.report_conflict(self._settings)
        if answer.status == "unsat" and extraction:
            self.core = _core(instance, request, deadline, answer)
            return pycsp3.CORE
        return give(self, instance, solutions, answer)

    def _read(self, path: str, deadline: Deadline) -> Instance | None:
        locator = self._recorder.locator()
        try:
            locator.instance = load_afresh(path, deadline, locator)
        except Unread:
            return None
        return locator.instance


def _kind_of(request: Request, instance: Instance, only_last: bool) -> Kind:
    """As with ACE, the earlier solutions are kept only if a number of them was asked for."""
    if instance.model.objective:
        return "each" if request.wanted else "first"
    if request.wanted == math.inf and only_last:
        return "count"
    return "first" if request.wanted in (None, 1) else "each"


class _Log:
    """Progress as comment lines, about one a second."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._lines = 0

    def __call__(self, stage: str, share: float | None) -> None:
        if (seconds := time.perf_counter() - self._started) >= self._lines:
            self._lines = int(seconds) + 1
            print(f"c {seconds:.0f} s: {stage}", flush=True)


def _core(instance: Instance, request: Request, deadline: Deadline, answer: Answer) -> str:
    """For a model that is known to have no solution."""
    from maxrpc_plugin._explain import shrink_by_search

    with ProgressBar() as progress:
        model, options = instance.model, request.options
        return str(shrink_by_search(model, options, answer.nodes, deadline, progress))


def _show_cost(request: Request, cost: Cost) -> None:
    if request.is_verbose:
        print("o", spelt(cost), flush=True)
