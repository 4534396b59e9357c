"""The forms that an objective may have, as one sum of weighted functions."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from maxrpc_plugin._basics import Deadline, ModelError, names_in, require_order
from maxrpc_plugin._model import Model, PythonSource, Source, shown_as, without_repeats
from maxrpc_plugin._reals import RealCosts, exact, is_real, kind_of

from ._expression import Part, weighted_parts
from ._tracing import as_number

_FORMS = "a dict of weights, an expression as text, or a list of (function, variables)"


class _Summand(NamedTuple):
    weight: Any
    function: Callable[..., Any]
    scope: tuple[int, ...]  # Distinct.
    source: Source


class Costs:
    """The user's objective, on the variables of a model."""

    def __init__(self, objective: Any, model: Model, maximize: bool) -> None:
        self._model, self.maximize = model, maximize
        self._kinds: set[type] = set()
        if isinstance(objective, str):
            self._summands = [self._part(*own) for own in weighted_parts(objective, model)]
        elif hasattr(objective, "items"):  # A dict or a Series.
            self._summands = [self._weight(*own) for own in objective.items()]
        elif isinstance(objective, Iterable):
            self._summands = list(map(self._function, objective))
        else:
            raise ModelError(f"the objective must be {_FORMS}, not {type(objective).__name__}")

    def _part(self, weight: Any, kind: type, part: Part) -> _Summand:
        self._kinds.add(kind)
        names = [self._model.names[x] for x in part.scope]
        return _Summand(weight, part, tuple(part.scope), PythonSource(None, repr(part.text), names))

    def _weight(self, name: Hashable, weight: Any) -> _Summand:
        self._kinds.add(type(weight))
        try:
            weight = exact(weight)
        except (TypeError, ValueError):
            problem = f"must be a finite real number, not {weight!r}"
            raise ModelError(f"the weight of {name!r} {problem}") from None
        source = PythonSource(None, "the weight", [name])
        return _Summand(weight, _itself, (self._model.find(name),), source)

    def _function(self, entry: Any) -> _Summand:
        match entry:
            case (function, given) if callable(function):
                listed = () if given is None else names_in(given, self._model.index)
                require_order(given, listed, "the variables of a cost")
                names = listed or self._model.names
            case _:
                raise ModelError(f"the objective must be {_FORMS}, but it has {entry!r}")
        scope, spread = without_repeats(tuple(map(self._model.find, names)), function)
        return _Summand(1, spread, scope, PythonSource(function, function, names))

    def post(self, deadline: Deadline) -> None:
        """Gives the model its objective. Raises NotTabulated or OutOfTime."""
        model = self._model
        costs, checked = RealCosts(model, deadline, self._kinds), dict[int, _Checked]()
        for weight, function, scope, source in self._summands:
            is_ours = function is _itself or isinstance(function, Part)
            if is_ours and (number := as_number(function, scope, model.domains)):
                costs.add_expression(weight, *number)
            else:
                own = checked.setdefault(id(function), _Checked(function, source))
                costs.add_function(weight, own, scope, source)
        used = {model.names[x]: None for summand in self._summands for x in summand.scope}
        model.objective = costs.objective(
            self.maximize, PythonSource(None, "the objective", [*used])
        )

    def of(self, solution: Mapping[Hashable, Any]) -> Any:
        """Exact, or else infinite."""
        names, total = self._model.names, 0
        for weight, function, scope, source in self._summands:
            cost = _Checked(function, source)(*[solution[names[x]] for x in scope])
            self._kinds.add(type(cost))
            total += weight * (cost if type(cost) is int or abs(cost) == math.inf else exact(cost))
        return total

    def shown(self, total: Any) -> Any:
        return shown_as(kind_of(self._kinds), total)


class _Checked:
    """A function whose result must be a number."""

    def __init__(self, function: Callable[..., Any], source: Source) -> None:
        self.function, self.source = function, source

    def __call__(self, *row: Any) -> Any:
        cost = self.function(*row)
        if type(cost) is not int and not (is_real(cost) and cost == cost):
            values = ", ".join(map(repr, row))
            raise ModelError(
                f"in the objective, {self.source} gives {cost!r} for {values}: no number"
            )
        return cost


def _itself(value: Any) -> Any:
    return value
