"""PyCSP3's variables as names, and its expressions as costs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar

from pycsp3.classes.main.constraints import PartialConstraint, ScalarProduct
from pycsp3.classes.main.variables import Variable
from pycsp3.classes.nodes import Node

from maxrpc_plugin._basics import ModelError, UnsupportedError
from maxrpc_plugin._costs import Dialect
from maxrpc_plugin._model import Constraint, Expression, Model, substituted, variables_in
from maxrpc_plugin._presolve import renumbered

from ._auxiliaries import definitions_in
from ._host import plain_operators

_T = TypeVar("_T")
_MOST_COSTS_KEPT = 16


class _ByName(dict[Hashable, _T]):
    def __missing__(self, key: Any) -> _T:
        if isinstance(key, Variable):
            return self[key.id]
        raise KeyError(key)


class _Grafted(NamedTuple):
    cost: Any  # It keeps its id.
    stated: Model  # With the cost as its objective.
    definitions: dict[object, Constraint]  # Renumbered. While they are the same, nothing compiles.


class HostDialect(Dialect):
    def __init__(self, model: Model, model_with: Callable[[Any], Model]) -> None:
        """`model_with` has PyCSP3 compile an objective."""
        self._definitions, self._model_with = set(definitions_in(model).values()), model_with
        self._costs: dict[int, _Grafted] = {}

    def at_work(self) -> AbstractContextManager[None]:
        return plain_operators()

    def name(self, key: Any) -> Hashable:
        name: Hashable = key.id if isinstance(key, Variable) else key
        return name

    def listed(self, keys: Any) -> Any:
        return list(map(self.name, _cells(keys))) if isinstance(keys, list) else self.name(keys)

    def by_name(self, values: dict[Hashable, _T]) -> dict[Hashable, _T]:
        return _ByName(values)

    def is_a_rule(self, place: int) -> bool:
        return place not in self._definitions

    def expression(self, given: Any, model: Model) -> Expression | None:
        if isinstance(given, Variable):
            return "var", model.find(given.id)
        if not isinstance(given, Node | PartialConstraint | ScalarProduct):
            return None
        if id(given) not in self._costs:
            self._costs = dict(list(self._costs.items())[-_MOST_COSTS_KEPT:])
            self._costs[id(given)] = _Grafted(given, self._model_with(given), {})
        return _graft(self._costs[id(given)], model)


def _cells(array: Any) -> Iterator[Any]:
    for cell in array:
        yield from _cells(cell) if isinstance(cell, list) else () if cell is None else (cell,)


def _graft(cost: _Grafted, model: Model) -> Expression:
    """The model gets the host's variables that the cost needs, with their definitions."""
    stated, numbers, objective = cost.stated, dict[int, int](), cost.stated.objective
    if objective is None or objective.remark:
        raise UnsupportedError(f"the cost is not understood: {objective and objective.remark}")
    places = definitions_in(stated)

    def number(x: int) -> int:
        name = stated.names[x]
        if name not in model.index:
            if x not in places:
                raise ModelError(f"the cost has {name}, which the model got after this solver")
            model.declare(name, stated.domains[x])
            c = stated.constraints[places[x]]
            scope = {y: number(y) for y in c.variables()}
            key = places[x], *scope.values()
            model.constraints.append(cost.definitions.setdefault(key, renumbered(c, scope)))
        return model.index[name]

    for x in variables_in([objective.expression]):
        numbers[x] = number(x)
    expression: Expression = substituted(objective.expression, lambda x: ("var", numbers[x]))
    return expression
