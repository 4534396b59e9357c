"""The built-in search, in the shape of one of PyCSP3's solvers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import pycsp3
from lxml import etree
from pycsp3.classes.entities import VarEntities
from pycsp3.classes.main.variables import Variable
from pycsp3.solvers.solver import Instantiation, SolverProcess

from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError

from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import instantiation, prepare
from ..xcsp3.reader import load
from ._host import our_turn, solve_arguments
from ._settings import Settings

NAME = "maxrpc"
_KNOWN_OPTIONS = ("limit_time", "limit_sols", "nolimit", "seed", "verbose")


class BuiltInSolver(SolverProcess):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        super().__init__(name=NAME, command="", cp="")
        self._settings = settings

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
            options, wanted = self._read_options(dict_simplified_options or {})
            self.status = self._search(instance[0], options, wanted)
        return self.status

    def _read_options(self, given: dict[str, Any]) -> tuple[Options, int | None]:
        """The options, and how many solutions are wanted, None being all."""
        if unknown := [name for name in given if name not in _KNOWN_OPTIONS]:
            raise OptionError(
                f"the solver maxrpc has no option {unknown[0]!r}; it has limit and seed"
            )
        options, sols = self._settings.options, solve_arguments().get("sols")
        try:
            seconds = float(given["limit_time"]) if "limit_time" in given else options.time_limit
            options = replace(options, time_limit=seconds, seed=int(given.get("seed", 0)))
            if "nolimit" in given or (sols is not None and sols == pycsp3.ALL):
                return options.for_search(), None
            return options.for_search(), max(1, int(given.get("limit_sols", sols or 1)))
        except (TypeError, ValueError) as error:
            raise OptionError(f"a solver option is not a number: {error}") from None

    def _search(self, path: str, options: Options, wanted: int | None) -> Any:
        deadline, instance = Deadline(options.time_limit), load(path)
        with ProgressBar() as progress:
            solving = prepare(instance, options, deadline, progress)
            with closing(solving.solutions()) as found:
                solutions = list(islice(found, wanted))
        result = solving.answer()
        if not result.complete and len(solutions) != wanted:
            notice("the time limit cut the search short")
        if not solutions:
            return pycsp3.UNSAT if result.complete else pycsp3.UNKNOWN
        # As with ACE, a variable that is in no constraint takes any value.
        free = {instance.model.names[x]: pycsp3.ANY for x in solving.pinned}
        self._record([solution | free for solution in solutions])
        return pycsp3.SAT

    def _record(self, solutions: Sequence[dict[Hashable, Any]]) -> None:
        last, variables = solutions[-1], []
        for name in last:
            item = VarEntities.get_item_with_name(name)
            variable = item if isinstance(item, Variable) else item.variable
            variable.values = [solution[name] for solution in solutions]
            variable.value = last[name]
            variables.append(variable)
        for array in Variable.arrays:
            _record_array(array)
        root = etree.fromstring(
            instantiation(last), etree.XMLParser(remove_blank_text=True, huge_tree=True)
        )
        text = etree.tostring(root, pretty_print=True, encoding="unicode").strip()
        self.last_solution = Instantiation(root, variables, list(last.values()), text)
        self.n_solutions = len(solutions)


def _record_array(part: Any) -> Any:
    if part is None or isinstance(part, Variable):
        return None if part is None else part.value
    part.values = [_record_array(cell) for cell in part]
    return part.values
