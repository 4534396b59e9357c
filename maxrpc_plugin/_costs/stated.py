"""The forms that a cost may have, as one sum of weighted functions and expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .._basics import Deadline, ModelError, has, names_in, require_order
from .._model import (
    Expression,
    Model,
    Objective,
    PythonSource,
    Source,
    Tracer,
    as_number,
    interval_of,
    shown_as,
    value_of,
    variables_in,
    without_repeats,
)
from .._reals import Occurring, RealCosts, exact, is_real, kind_of
from .forms import Changes, Dialect
from .penalties import violation
from .text import Part, weighted_parts

_FORMS = "a dict of weights, an expression as text, or a list of (function, variables)"


class _Summand(NamedTuple):
    weight: Any
    function: Callable[..., Any]
    scope: tuple[int, ...]  # Distinct.
    source: Source


class Costs:
    """The user's objective, on the variables of a model, to which it may add."""

    def __init__(
        self, objective: Any, model: Model, maximize: bool, dialect: Dialect | None = None
    ) -> None:
        self._model, self.maximize, self._dialect = model, maximize, dialect or Dialect()
        self._kinds: set[type] = set()
        self._summands: list[_Summand] = []
        self._expressions: list[tuple[Any, Expression]] = []  # Each with its weight.
        self._has_traced = False
        self._add(objective, False)

    def _add(self, cost: Any, is_a_term: bool) -> None:
        model = self._model
        if (expression := self._dialect.expression(cost, model)) is not None:
            self._expressions.append((1, expression))
        elif isinstance(cost, Changes):
            for key, value in cost.solution.items():
                self._add_change(key, value)
        elif has(model.index, cost):
            self._summands.append(self._weight(cost, 1))
        elif isinstance(cost, str) and not is_a_term:
            self._summands += [self._part(*own) for own in weighted_parts(cost, model)]
        elif hasattr(cost, "items"):  # A dict or a Series.
            for key, weight in cost.items():
                if hasattr(weight, "items"):
                    self._add_prices(key, weight)
                else:
                    self._summands.append(self._weight(key, weight))
        elif isinstance(cost, Sequence) and len(cost) in (2, 3) and self._is_a_term(*cost[:2]):
            self._add_term(*cost)
        elif isinstance(cost, Iterable) and not is_a_term:
            for entry in cost:
                self._add(entry, True)
        else:
            kind = f"but it has {cost!r}" if is_a_term else f"not {type(cost).__name__}"
            raise ModelError(f"the objective must be {_FORMS}, {kind}")

    def _is_a_term(self, function: Any, given: Any) -> bool:
        """A host's variable may be callable too."""
        return callable(function) and not has(self._model.index, self._dialect.name(function))

    def _part(self, weight: Any, kind: type, part: Part) -> _Summand:
        self._kinds.add(kind)
        names = [self._model.names[x] for x in part.scope]
        return _Summand(weight, part, tuple(part.scope), PythonSource(None, repr(part.text), names))

    def _number(self, number: Any, what: str) -> Any:
        self._kinds.add(type(number))
        try:
            return exact(number)
        except (TypeError, ValueError):
            raise ModelError(f"{what} must be a finite real number, not {number!r}") from None

    def _weight(self, key: Any, weight: Any) -> _Summand:
        name = self._dialect.name(key)
        weight = self._number(weight, f"the weight of {name!r}")
        return _Summand(
            weight, _itself, (self._model.find(name),), PythonSource(None, "the weight", [name])
        )

    def _add_prices(self, key: Any, prices: Any) -> None:
        """A value that has none costs nothing."""
        model, name = self._model, self._dialect.name(key)
        x, by_position = model.find(name), dict[int, Any]()
        domain = model.domains[x]
        for value, price in prices.items():
            by_position |= dict.fromkeys(model.positions_of(x, value), price)
            if domain.is_vast:
                own = self._number(price, f"the price of {name}={value}")
                self._expressions.append((own, ("eq", ("var", x), int(value))))
        if not domain.is_vast:
            self._add_table(x, by_position, 0)

    def _add_change(self, key: Any, value: Any) -> None:
        x = self._model.find(self._dialect.name(key))
        domain, positions = self._model.domains[x], self._model.positions_of(x, value)
        if domain.is_plain:
            self._expressions.append((1, ("ne", ("var", x), domain.keys[positions[0]])))
        else:
            self._add_table(x, dict.fromkeys(positions, 0), 1)

    def _add_table(self, x: int, prices: Mapping[int, Any], otherwise: int) -> None:
        domain, source = (
            self._model.domains[x],
            PythonSource(None, "the prices", [self._model.names[x]]),
        )
        self._summands.append(
            _Summand(1, lambda v: prices.get(domain.find(v) or 0, otherwise), (x,), source)
        )

    def _add_term(self, function: Any, given: Any, weight: Any = 1) -> None:
        model, name_of = self._model, self._dialect.name
        listed = () if given is None else names_in(self._dialect.listed(given), model.index)
        require_order(given, listed, "the variables of a cost")
        names = [name_of(key) for key in listed] or [model.names[x] for x in model.variables()]
        scope, source = tuple(map(model.find, names)), PythonSource(function, function, names)
        weight = self._number(weight, f"the weight of {source}")
        if (constraint := self._dialect.constraint(function, names)) is not None:
            scope, function = constraint.variables(), violation(constraint, model)
            if not callable(function):
                self._expressions.append((weight, function))
                return
        scope, spread = without_repeats(scope, function)
        self._summands.append(_Summand(weight, spread, scope, source))

    def objective(self, deadline: Deadline, memory_limit: int, occurring: Occurring) -> Objective:
        """Raises NotTabulated or OutOfTime."""
        model = self._model
        costs = RealCosts(model, deadline, self._kinds, memory_limit, occurring)
        tracer, checked = Tracer(model), dict[int, _Checked]()
        for weight, function, scope, source in self._summands:
            is_ours = function is _itself or isinstance(function, Part)
            number = (
                as_number(function, scope, model.domains)
                if is_ours
                else tracer.number(function, scope)
            )
            if number:
                self._has_traced |= not is_ours
                costs.add_expression(weight, *number)
            else:
                own = checked.setdefault(id(function), _Checked(function, source))
                costs.add_function(weight, own, scope, source)
        for weight, expression in self._expressions:
            costs.add_expression(weight, expression, *interval_of(expression, model.domains))
        scopes = [*(own.scope for own in self._summands), variables_in(self._expressions)]
        used = {model.names[x]: None for scope in scopes for x in scope}
        return costs.objective(self.maximize, PythonSource(None, "the objective", [*used]))

    def of(self, solution: Mapping[Hashable, Any]) -> Any:
        """Exact, or else infinite. An infinitely bad cost outweighs an infinitely good one."""
        names, total, infinities = self._model.names, 0, list[float]()
        for weight, function, scope, source in self._summands:
            cost = _Checked(function, source)(*[solution[names[x]] for x in scope])
            if abs(cost) == math.inf:
                infinities += [weight * float(cost)] if weight else []
            else:
                self._kinds.add(type(cost))
                total += weight * exact(cost)
        if infinities:
            return min(infinities) if self.maximize else max(infinities)
        values = self._model.assignment(solution) if self._expressions else ()
        return total + sum(weight * value_of(own, values) for weight, own in self._expressions)

    def check(self, solution: Mapping[Hashable, Any], cost: Any) -> None:
        """Holds the objective to the functions themselves, if any has been traced."""
        if self._has_traced and (own := self.shown(self.of(solution))) != cost:
            raise ModelError(
                f"the objective gives {own} for a solution, and its trace {cost}. Unless it "
                "depends on more than its arguments, please report this as a fault"
            )

    def shown(self, total: Any) -> Any:
        return shown_as(kind_of(self._kinds), total)


class _Checked:
    """A function whose result must be a number."""

    def __init__(self, function: Callable[..., Any], source: Source) -> None:
        self.function, self.source = function, source

    def __call__(self, *row: Any) -> Any:
        cost = self.function(*row)
        if not ((type(cost) in (int, float) or is_real(cost)) and cost == cost):
            values = ", ".join(map(repr, row))
            raise ModelError(
                f"in the objective, {self.source} gives {cost!r} for {values}: no number"
            )
        return cost


def _itself(value: Any) -> Any:
    return value
