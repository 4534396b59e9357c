"""The built-in search, in the shape of one of PyCSP3's solvers."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Hashable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import pycsp3
from lxml import etree
from pycsp3.classes.entities import EVar, VarEntities
from pycsp3.classes.main.variables import Variable
from pycsp3.solvers.solver import Instantiation, SolverProcess
from pycsp3.tools.utilities import flatten

from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, SearchRun, Solution

from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import instantiation, prepare, spelt
from ..xcsp3.reader import load
from ._host import our_turn, solve_arguments
from ._settings import Settings

NAME = "maxrpc"
_KNOWN_OPTIONS = ("limit_time", "limit_sols", "nolimit", "seed", "verbose")


class BuiltInSolver(SolverProcess):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        super().__init__(name=NAME, command="", cp="")
        self._settings = settings
        self.last_solution: Any = None
        self.n_solutions: int | None = None
        self.bound: Cost | None = None

    def solve(
        self,
        instance: tuple[str, bool],
        string_options: str = "",
        dict_options: Any = None,
        dict_simplified_options: Any = None,
        compiler: bool = False,
        *,
        extraction: bool = False,
        **_: Any,
    ) -> Any:
        if not VarEntities.items:
            return None
        with our_turn(self._settings):
            if extraction:
                raise UnsupportedError("the built-in search extracts no cores; use ACE")
            given = dict_simplified_options or {}
            options, wanted = self._read_options(given)
            is_verbose = "verbose" in given or solve_arguments().get("verbose", -1) >= 0
            # At exit, nothing can ask for any solution but the last.
            self.status = self._search(instance[0], options, wanted, is_verbose, compiler)
            if is_verbose or "nolimit" in given:
                print("d FOUND SOLUTIONS", self.n_solutions or 0)
        return self.status

    def _read_options(self, given: dict[str, Any]) -> tuple[Options, float | None]:
        """The options, and how many solutions are wanted, if that is said."""
        if unknown := [name for name in given if name not in _KNOWN_OPTIONS]:
            raise OptionError(
                f"the solver maxrpc has no option {unknown[0]!r}; it has limit, seed and v"
            )
        options, sols = self._settings.options, solve_arguments().get("sols")
        try:
            seconds = float(given["limit_time"]) if "limit_time" in given else options.time_limit
            options = replace(options, time_limit=seconds, seed=int(given.get("seed", 0)))
            if "nolimit" in given or (sols is not None and sols == pycsp3.ALL):
                return options.for_search(), math.inf
            wanted = given.get("limit_sols", sols)
            return options.for_search(), None if wanted is None else max(1, int(wanted))
        except (TypeError, ValueError) as error:
            raise OptionError(f"a solver option is not a number: {error}") from None

    def _search(
        self, path: str, options: Options, wanted: float | None, is_verbose: bool, only_last: bool
    ) -> Any:
        deadline, instance = Deadline(options.time_limit), load(path)
        self.last_solution = self.n_solutions = self.bound = None
        with ProgressBar() as bar:
            progress = _Log() if is_verbose else bar
            try:
                search = prepare(instance, options, deadline, progress)
            except UnsupportedError as obstacle:
                raise UnsupportedError(f"{obstacle}; try ACE, with -solve or solve()") from None
            for message in search.notices:
                notice(message)
            if instance.model.objective:
                solutions = _improve(search, wanted, is_verbose)
            elif wanted == math.inf and only_last:
                solutions = list(filter(None, [search.count().answer().solution]))
            else:
                solutions = _take(search.solutions(), wanted or 1)
        answer = search.answer()
        if is_verbose:
            print("d NODES", answer.nodes)
        if not answer.complete and answer.solutions != (
            wanted or (None if instance.model.objective else 1)
        ):
            notice(
                f"{'Ctrl-C' if search.was_interrupted else 'the time limit'} cut the search short"
            )
        if not solutions:
            return pycsp3.UNSAT if answer.complete else pycsp3.UNKNOWN
        # As with ACE, a variable that is in no constraint takes any value.
        free = {instance.model.names[x]: pycsp3.ANY for x in search.pinned}
        self._record([solution | free for solution in solutions], answer)
        return pycsp3.OPTIMUM if answer.status == "optimal" else pycsp3.SAT

    def _record(self, solutions: Sequence[Solution], answer: Answer) -> None:
        last, variables = solutions[-1], _variables_by_name()
        # The file declares whole arrays, and so also the cells that are holes in the model.
        shown = {name: value for name, value in last.items() if name in variables}
        for name, value in shown.items():
            variables[name].values = [solution[name] for solution in solutions]
            variables[name].value = value
        for array in Variable.arrays:
            _record_array(array)
        parser = etree.XMLParser(remove_blank_text=True, huge_tree=True)
        root = etree.fromstring(instantiation(shown, answer.objective), parser)
        if answer.status == "optimal":
            root.set("type", "optimum")
        text = etree.tostring(root, pretty_print=True, encoding="unicode").strip()
        self.last_solution = Instantiation(
            root, [variables[name] for name in shown], list(shown.values()), text
        )
        self.n_solutions, self.bound = answer.solutions, answer.objective


class _Log:
    """Progress as comment lines, about one a second."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._lines = 0

    def __call__(self, stage: str, share: float | None) -> None:
        if (seconds := time.perf_counter() - self._started) >= self._lines:
            self._lines = int(seconds) + 1
            print(f"c {seconds:.0f} s: {stage}", flush=True)


def _take(solutions: Generator[Solution, None, None], wanted: float) -> list[Solution]:
    with closing(solutions):
        return list(islice(solutions, None if wanted == math.inf else int(wanted)))


def _improve(search: SearchRun, wanted: float | None, is_verbose: bool) -> list[Solution]:
    """As with ACE, the earlier solutions are kept only if a number of them was asked for."""
    solutions: list[Solution] = []
    with closing(search.improvements(skips=wanted is None)) as improvements:
        for solution, cost in improvements:
            if is_verbose:
                print("o", spelt(cost), flush=True)
            solutions[len(solutions) if wanted else 0 :] = [solution]
            if len(solutions) == wanted:
                break
    return solutions


def _variables_by_name() -> dict[Hashable, Any]:
    owned = (
        [item.variable] if isinstance(item, EVar) else flatten(item.variables)
        for item in VarEntities.items
    )
    return {variable.id: variable for variable in chain.from_iterable(owned)}


def _record_array(part: Any) -> Any:
    if part is None or isinstance(part, Variable):
        return None if part is None else part.value
    part.values = [_record_array(cell) for cell in part]
    return part.values
