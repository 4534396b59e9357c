"""The built-in search, cosoco and CP-SAT, in the shape of PyCSP3's solvers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import pycsp3
from pycsp3.classes.entities import VarEntities
from pycsp3.dashboard import options as host_options
from pycsp3.solvers.solver import SolverProcess

from maxrpc_plugin._basics import Deadline, OptionError, UnsupportedError
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, Solution, statistics_lines

from ..cluster import executor_at
from ..signals import interruptions
from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import prepare, spelt
from ..xcsp3.errors import Unread
from ..xcsp3.own_block import load_afresh
from ..xcsp3.reader import Instance, load
from ._filtering import Filtered
from ._flags import solver_name
from ._host import our_turn, solve_arguments
from ._places import Recorder
from ._recording import STATUSES, forget, record
from ._request import Request
from ._settings import Settings

if TYPE_CHECKING:
    from ..xcsp3.external import Answer as OtherAnswer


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
                print("d FOUND SOLUTIONS", self.n_solutions or 0)
        return self.status

    def _solve_file(self, path: str, request: Request, only_last: bool, extraction: bool) -> Any:
        forget(self)
        filtered, limit = self._filtered(path), request.options.time_limit
        if filtered and filtered.seconds_left is not None:
            limit = filtered.seconds_left if limit == self._settings.options.time_limit else limit
        locator = self._recorder.locator()
        deadline = Deadline(limit, interrupts=True)
        # The block holds if the file is as we have just written it. It would distort a core.
        reading = load if filtered and not extraction else load_afresh
        try:
            instance = locator.instance = reading(path, deadline, locator)
        except Unread:
            instance = None
        if instance is None or not instance.is_whole:
            notice("the time limit ran out while the model was being read")
            return pycsp3.UNKNOWN
        solutions, answer = _run(instance, request, deadline, only_last, filtered)
        enough = request.wanted or (None if instance.model.objective else 1)
        if not answer.complete and answer.solutions != enough:
            cause = interruptions.cause_of(answer, "the time limit")
            notice(f"{cause} cut the search short{answer.proof}")
        if not solutions and answer.complete and extraction:
            self.core = _core(instance, request, deadline, answer.nodes)
            return pycsp3.CORE
        if not solutions:
            return pycsp3.UNSAT if answer.complete else pycsp3.UNKNOWN
        record(self, instance, solutions, answer.objective, answer.status == "optimal")
        self.n_solutions = answer.solutions
        return STATUSES[answer.status]


class _Log:
    """Progress as comment lines, about one a second."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._lines = 0

    def __call__(self, stage: str, share: float | None) -> None:
        if (seconds := time.perf_counter() - self._started) >= self._lines:
            self._lines = int(seconds) + 1
            print(f"c {seconds:.0f} s: {stage}", flush=True)


def _search(
    instance: Instance, request: Request, deadline: Deadline, only_last: bool
) -> tuple[list[Solution], Answer]:
    wanted, solutions = request.wanted, list[Solution]()

    def keep(solution: Solution, cost: Cost) -> bool:
        """As with ACE, the earlier solutions are kept only if a number of them was asked for."""
        solutions[len(solutions) if wanted else 0 :] = [solution]
        _show_cost(request, cost)
        return len(solutions) == wanted

    with executor_at(request.scheduler, deadline) as executor, ProgressBar() as bar:
        progress = _Log() if request.is_verbose else bar
        try:
            search = prepare(instance, request.options, deadline, progress, executor)
        except UnsupportedError as obstacle:
            raise UnsupportedError(f"{obstacle}{_advice(instance)}") from None
        for message in search.notices:
            notice(message)
        with search.until_interrupted(needs_a_solution=True):
            if instance.model.objective:
                search.optimise(keep, skips=wanted is None)
            elif wanted == math.inf and only_last:
                search.count()
            elif wanted is None or wanted == 1:
                search.first()
            else:
                with closing(search.solutions()) as found:
                    solutions += islice(found, None if wanted == math.inf else int(wanted))
    answer = search.answer()
    is_kept = solutions[-1:] == [answer.solution] if instance.model.objective else solutions
    if answer.solution is not None and not is_kept:
        solutions.append(answer.solution)
    if request.is_verbose:
        print("d NODES", answer.nodes)
        if answer.statistics:
            print(*statistics_lines(answer.statistics), sep="\n")
    return solutions, answer


def _hand_over(
    instance: Instance,
    request: Request,
    deadline: Deadline,
    only_last: bool,
    ours: OtherAnswer | None,
) -> tuple[list[Solution], Answer]:
    from ..xcsp3 import external

    if request.wanted not in (
        (None, math.inf) if instance.model.objective else (None, 1, math.inf)
    ):
        raise OptionError(f"the solver {request.name} finds one solution, the best or all")
    is_all = request.wanted == math.inf and not instance.model.objective
    goal = "first" if not is_all else "count" if only_last else "all"
    seed, tell = request.options.seed, partial(_show_cost, request)
    return _outcome(
        external.run(request.name, instance, instance.text, goal, deadline, seed, tell, ours)
    )


def _outcome(own: OtherAnswer) -> tuple[list[Solution], Answer]:
    answer = Answer(own.status, None, own.count, 0, own.complete, {}, None, own.objective)
    return [*own.solutions], answer._replace(was_interrupted=own.was_interrupted, bound=own.bound)


def _run(
    instance: Instance,
    request: Request,
    deadline: Deadline,
    only_last: bool,
    filtered: Filtered | None,
) -> tuple[list[Solution], Answer]:
    """The built-in search has no use for what the filter knows, unless that is a best solution."""
    found = filtered.found if filtered else None
    if request.name == "maxrpc" and not (
        found and (found.cost is not None or found.was_interrupted)
    ):
        return _search(instance, request, deadline, only_last)
    from ..xcsp3.head_start import our_answer, tell_of_settling

    ours = filtered and our_answer(filtered.instance, filtered.found, request.wanted in (None, 1))
    if ours and ours.objective is not None:
        _show_cost(request, ours.objective)
    if ours and ours.complete:
        tell_of_settling(ours)
    if ours and (ours.complete or ours.was_interrupted):
        return _outcome(ours)
    if request.name != "maxrpc":
        return _hand_over(instance, request, deadline, only_last, ours)
    solutions, answer = _search(instance, request, deadline, only_last)
    return (solutions, answer) if solutions or not ours else _outcome(ours)


def _advice(instance: Instance) -> str:
    from ..xcsp3.external import misreading

    return "" if misreading("ace", instance) else "; try ACE, with -solve or solve()"


def _core(instance: Instance, request: Request, deadline: Deadline, nodes: int) -> str:
    """For a model that is known to have no solution."""
    from maxrpc_plugin._explain import shrink_by_search

    with ProgressBar() as progress:
        return str(shrink_by_search(instance.model, request.options, nodes, deadline, progress))


def _show_cost(request: Request, cost: Cost) -> None:
    if request.is_verbose:
        print("o", spelt(cost), flush=True)
