"""Gathers an objective's terms on one or two variables, however they were written."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from .._filter.workspace import Workspace
from .._model import (
    MOST_WEIGHT,
    Condition,
    Constraint,
    Expression,
    Model,
    Ranges,
    Sum,
    interval_of,
    operator_of,
    operators_in,
    summands,
    total,
    variables_in,
)
from .cost_functions import CostFunction, Tabulating
from .defined import Definitions
from .extension import declare, has_numbers

_MOST_CELLS_IN_ALL = 2**24  # Of the terms that could do without a table.
_MOST_NESTED_DEFINITIONS = 4
_LEAST_SHARE_ON_PAIRS = 0.25  # Of what the cost can vary by, for a network that is only implied.
_RISING = "min", "max", "div", "if"  # Under these, a lower sum does no harm.


class CostNetwork(NamedTuple):
    """A variable that is a sum of functions, each times its factor. The lower it is the better."""

    total: int
    functions: list[tuple[int, CostFunction]]
    place: int | None  # Among the objective's terms, of the one that it is the main part of.


class _Term(NamedTuple):
    factor: int
    expression: Any
    scope: tuple[int, ...] = ()  # Empty if it is not fit for a table.
    inner: Expression | None = None  # What stands for its one variable, on that scope.


def gather_costs(
    model: Model, edges: Sequence[Constraint], work: Workspace
) -> tuple[Model, list[CostNetwork]]:
    """The model has the constraints that are no `edges`. A copy gets a variable for each network.

    Terms that the objective states itself move into their network. If any comes from a definition,
    the network is only implied, and the objective's own sum stays beside it.
    """
    objective = model.objective
    if objective is None or objective.kind not in ("sum", "lex"):
        return model, []
    gathering = _Gathering(model, edges, work)
    terms = objective.terms if objective.kind == "lex" else [total(objective.terms)]
    # The later digits of a long sum only break the ties of the first.
    places = [None if objective.scale and place else place for place in range(len(terms))]
    terms = [gathering.sum(*own) for own in zip(terms, objective.signs, places)]
    if not gathering.networks:
        return model, []
    gathering.model.objective = objective._replace(terms=terms)
    return gathering.model, gathering.networks


class _Gathering:
    def __init__(self, model: Model, edges: Sequence[Constraint], work: Workspace) -> None:
        self.model, self.networks = model.with_constraints(model.constraints), list[CostNetwork]()
        self._constraints, self._work = model.constraints, work
        self._definitions = Definitions([*edges, *model.constraints], work)
        self._tabulating = Tabulating(work.domains)
        self._fruitless = set[int]()  # Variables whose definitions have no costs on pairs.
        self._sums: dict[Expression, Expression] = {}

    def sum(self, whole: Expression, sign: int, place: int | None) -> Expression:
        """What is to stand for it. With the `sign`, it is to be low."""
        if whole not in self._sums:
            self._sums[whole] = self._gathered(whole, sign, place)
        return self._sums[whole]

    def _gathered(self, whole: Expression, sign: int, place: int | None) -> Expression:
        stated = [_Term(*own, self._tabulating.scope(own[1])) for own in summands(whole)]
        defined = [own for term in stated for own in self._by_definitions(term, ())]
        if _pairs_in(defined) > max(1, _pairs_in(stated)) and self._do_pairs_matter(defined):
            parts = self._parts(defined, sign, place)
            if parts and (implied := self._variable_for(whole, total(parts))):
                return implied
        parts = self._parts(stated, sign, place)
        if parts is None and not any(_has_entries_inside(own.expression) for own in stated):
            return whole
        place = place if parts is None else None
        return total([self._within(own, sign, place) for own in parts or map(_spelt, stated)])

    def _do_pairs_matter(self, terms: list[_Term]) -> bool:
        spreads = {True: 0, False: 0}
        for factor, expression, scope, _ in terms:
            low, high = interval_of(expression, self.model.domains)
            spreads[len(scope) == 2] += abs(factor) * (high - low)
        return spreads[True] >= _LEAST_SHARE_ON_PAIRS * sum(spreads.values())

    def _within(self, term: Any, sign: int, place: int | None) -> Expression:
        """The digits of a long sum have sums inside them, and so does a cost with a cap."""
        if not _has_entries_inside(term):
            return term  # type: ignore[no-any-return]
        name, *operands = term
        if name == "mul" and type(factor := operands[0]) is int:
            inner = (
                self._within(own, sign if factor > 0 else -sign, place) for own in operands[1:]
            )
            return name, factor, *inner
        if name == "among":
            return name, self.sum(operands[0], sign, None), operands[1]
        place = place if name in _RISING else None
        # The test of an `if` comes last, since it may have the same sum as a branch.
        return name, *reversed([self.sum(own, sign, place) for own in reversed(operands)])

    def _by_definitions(self, term: _Term, outer: Collection[int]) -> list[_Term]:
        """Terms that add up to it. The variables `outer` are being replaced already."""
        variables = set(variables_in([term.expression]))
        if len(variables) != 1 or len(outer) == _MOST_NESTED_DEFINITIONS:
            return [term]
        (x,) = variables
        definition = self._definitions.of(x)
        if definition is None or x in self._fruitless or x in outer:
            return [term]
        scope_of = self._tabulating.scope
        if term.expression[0] != "var":
            is_fit = term.scope and has_numbers(self._work.domains[x]) and scope_of(definition)
            return [term._replace(scope=is_fit, inner=definition) if is_fit else term]
        parts = [_Term(*own, scope_of(own[1])) for own in summands(definition, term.factor)]
        terms = [own for part in parts for own in self._by_definitions(part, (*outer, x))]
        are_all_fit = all(own.scope or type(own.expression) is int for own in terms)
        if _pairs_in(terms) or (are_all_fit and len(terms) <= 2):
            return terms
        self._fruitless.add(x)
        return [term]

    def _parts(self, terms: list[_Term], sign: int, place: int | None) -> list[Expression] | None:
        """A network's variable and the other terms, unless there is no network."""
        if not _pairs_in(terms):
            return None
        functions, rest = list[tuple[int, CostFunction]](), list[Expression]()
        for term, function in self._tabulated(terms):
            if function:
                functions.append((sign * term.factor, function))
            else:
                rest.append(_spelt(term))
        reach = sum(abs(factor) * max(1, own.reach) for factor, own in functions)
        if reach >= MOST_WEIGHT or all(len(own.scope) < 2 for _, own in functions):
            return None
        x = declare(self.model, f"costs{len(self.model.names)}", Ranges([(-reach, reach)]))
        self.networks.append(CostNetwork(x[1], functions, place))
        return [("mul", sign, x), *rest]

    def _tabulated(self, terms: list[_Term]) -> Iterator[tuple[_Term, CostFunction | None]]:
        """A term on one variable stays out if only other propagators could tell it anything."""
        tabulating = self._tabulating
        pairs = {frozenset(own.scope) for own in terms if len(own.scope) == 2}
        are_few = sum(tabulating.cells([*own]) for own in pairs) <= _MOST_CELLS_IN_ALL
        apart = {x for c in self._constraints for x in c.variables()}.difference(*pairs)
        for term in terms:
            self._work.deadline.check()
            if len(term.scope) == 2:
                is_taken = are_few or term.expression[0] == "entry"
            else:
                is_taken = bool(term.scope) and term.scope[0] not in apart
            function = tabulating.function(term.expression) if is_taken else None
            if function and term.inner is not None:
                function = tabulating.composed(function, term.inner)
            yield term, function

    def _variable_for(self, whole: Expression, equal: Expression) -> Expression | None:
        model = self.model
        assert model.objective is not None
        low, high = interval_of(whole, model.domains)
        if max(-low, high) >= MOST_WEIGHT:
            self.networks.pop()
            return None
        x = declare(model, f"cost{len(model.names)}", Ranges([(low, high)]))
        for own in (whole, equal):
            model.add(Sum([own], Condition("eq", x)), model.objective.source)
        return x


def _has_entries_inside(term: Expression) -> bool:
    return operator_of(term) not in ("", "var", "entry") and "entry" in operators_in(term)


def _pairs_in(terms: list[_Term]) -> int:
    return sum(len(own.scope) == 2 for own in terms)


def _spelt(term: _Term) -> Expression:
    return "mul", term.factor, term.expression
