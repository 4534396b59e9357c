"""Puts solutions where PyCSP3's own solvers leave theirs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any

import pycsp3
from lxml import etree
from pycsp3.classes.entities import EVar, VarEntities
from pycsp3.classes.main.variables import Variable
from pycsp3.solvers.solver import Instantiation
from pycsp3.tools.utilities import flatten

from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, Solution

from ..xcsp3.answers import free_variables, instantiation
from ..xcsp3.reader import Instance

STATUSES = {
    "sat": pycsp3.SAT,
    "unsat": pycsp3.UNSAT,
    "optimal": pycsp3.OPTIMUM,
    "unknown": pycsp3.UNKNOWN,
}


def forget(solver: Any) -> None:
    solver.last_solution = solver.n_solutions = solver.bound = solver.core = None


def give(solver: Any, instance: Instance, solutions: Sequence[Solution], answer: Answer) -> Any:
    """Returns the status."""
    forget(solver)
    if solutions:
        _record(solver, instance, solutions, answer.objective, answer.status == "optimal")
        solver.n_solutions = answer.solutions
    solver.status = STATUSES[answer.status if solutions or answer.complete else "unknown"]
    return solver.status


def _record(
    solver: Any,
    instance: Instance,
    solutions: Sequence[Solution],
    cost: Cost | None,
    is_optimal: bool,
) -> None:
    # As with ACE, a variable that is in no constraint takes any value.
    free = {instance.model.names[x]: pycsp3.ANY for x in free_variables(instance)}
    solutions, variables = [solution | free for solution in solutions], _variables_by_name()
    # The file declares whole arrays, and so also the cells that are holes in the model.
    shown = {name: value for name, value in solutions[-1].items() if name in variables}
    for name, value in shown.items():
        variables[name].values = [solution[name] for solution in solutions]
        variables[name].value = value
    for array in Variable.arrays:
        _record_array(array)
    parser = etree.XMLParser(remove_blank_text=True, huge_tree=True)
    root = etree.fromstring(instantiation(shown, cost), parser)
    if is_optimal:
        root.set("type", "optimum")
    text = etree.tostring(root, pretty_print=True, encoding="unicode").strip()
    solver.last_solution = Instantiation(
        root, [variables[name] for name in shown], list(shown.values()), text
    )
    solver.bound = cost


def holes_of(instance: Instance) -> frozenset[int]:
    """PyCSP3 declares a whole array if its variables have one domain."""
    variables, names = _variables_by_name(), instance.model.names
    if len(variables) == len(names):
        return frozenset()
    return frozenset(x for x in free_variables(instance) if names[x] not in variables)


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
