"""The least that has to give way for a model to have a solution."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from .._basics import Deadline, ModelError, has, suggestion
from .._model import Model, PythonSource, Source, shown_as
from .._presolve.softening import Softened, softened
from .._reals import RealCosts, exact, kind_of
from .._search import Answer, Response
from .._search.sequential import nodes_allowed
from .given import Given
from .questioner import Questioner

_FIRST_NODES, _NODES_FOR_A_VARIABLE = 2000, 4
_MOST_GIVEN_UP_WITH_SLACKS = 3


class Repaired(NamedTuple):
    """The answer is in the user's own numbers. `model` is the one that was searched."""

    answer: Answer
    violated: list[tuple[Source, Any]] | None  # None if it has no solution.
    model: Model


class Repairer:
    """`is_a_rule` tells the user's constraints from the definitions that a host has added."""

    def __init__(
        self,
        model: Model,
        questioner: Questioner,
        is_a_rule: Callable[[int], bool] = lambda place: True,
    ) -> None:
        self._model, self._questioner, self._is_a_rule = model, questioner, is_a_rule
        self._softened: dict[tuple[int, ...], Softened] = {}

    def repair(self, soft: Any, given: Given, deadline: Deadline) -> Repaired:
        weights = self._weights(soft)
        if (places := tuple(weights)) not in self._softened:
            latest = list(self._softened.items())[-2:]
            self._softened = dict(latest) | {places: softened(self._model, weights)}
        soft = self._softened[places]
        model = _with_objective(soft, weights, is_priced=False)
        if soft.penalties:
            answer, model = self._in_two_steps(soft, weights, model, given, deadline)
        else:
            answer = _shown(self._questioner.best(model, given, deadline))
        return self._result(answer, soft, weights, model)

    def _in_two_steps(
        self,
        soft: Softened,
        weights: Mapping[int, Any],
        model: Model,
        given: Given,
        deadline: Deadline,
    ) -> tuple[Answer, Model]:
        """Slacks do better where few constraints have to give way, and costs where many do."""
        limit, better = self._questioner.options.node_limit, self._questioner.better
        nodes = min(nodes_allowed(limit), _NODES_FOR_A_VARIABLE * len(model.names) + _FIRST_NODES)
        response = better(model, given, deadline.halved(), None, nodes)
        first, known = _shown(response), response.solution
        if first.complete or first.was_interrupted:
            return first, model
        given_up = (
            sum(bool(known[name]) for name in model.names[len(soft.priced.names) :]) if known else 0
        )
        if given_up > _MOST_GIVEN_UP_WITH_SLACKS:
            model = _with_objective(soft, weights, is_priced=True)
        left = None if limit is None else max(0, limit - first.nodes)
        last = _shown(better(model, given, deadline, known, left))
        bound = max((own.bound for own in (first, last) if own.bound is not None), default=None)
        return last._replace(nodes=first.nodes + last.nodes, bound=bound), model

    def _result(
        self, answer: Answer, soft: Softened, weights: Mapping[int, Any], model: Model
    ) -> Repaired:
        """Short of the optimum, a slack may be more than its constraint needs."""
        kinds = set(map(type, weights.values()))
        bound: Any
        violated, cost, bound = None, None, answer.bound
        if answer.solution is not None:
            values = model.assignment(answer.solution)
            amounts = {place: soft.amounts[place](values) for place in weights}
            constraints = self._model.constraints
            violated = [(constraints[place].source, own) for place, own in amounts.items() if own]
            cost = sum(exact(weights[place]) * exact(own) for place, own in amounts.items())
            bound = cost if answer.complete else bound and min(bound, cost)
            kinds.update(map(type, amounts.values()))
        if bound is not None and bound != int(bound) and kind_of(kinds) is int:
            kinds.add(float)
        cost, bound = (
            own if own is None else shown_as(kind_of(kinds), own) for own in (cost, bound)
        )
        return Repaired(answer._replace(objective=cost, bound=bound), violated, model)

    def _weights(self, soft: Any) -> dict[int, Any]:
        """For the place of each constraint that may be violated."""
        sources = {p: c.source for p, c in enumerate(self._model.constraints) if self._is_a_rule(p)}
        if soft is None:
            return dict.fromkeys(sources, 1)
        stated, met, weights = _stated(soft), set[object](), {}
        for place, source in sources.items():
            if handles := [own for own in source.handles if own is not None and has(stated, own)]:
                weights[place] = stated[handles[0]]
                met.update(handles)
        for rule in stated:
            if rule not in met:
                known = {own for s in sources.values() for own in s.handles if isinstance(own, str)}
                hint = suggestion(rule, sorted(known)) if isinstance(rule, str) else ""
                raise ModelError(f"the model has no rule {rule!r}{hint}")
        return weights


def _with_objective(soft: Softened, weights: Mapping[int, Any], is_priced: bool) -> Model:
    model = soft.priced if is_priced else soft.model
    model = model.with_constraints(model.constraints)
    costs = RealCosts(model, Deadline(None), ())
    costs.add_expression(0, 0, 0, 0)
    for place, weight in weights.items():
        if not is_priced or place not in soft.penalties:
            for x, unit in soft.slacks[place]:
                costs.add_expression(exact(weight) * unit, ("var", x), *model.domains[x].ends)
        elif callable(cost := soft.penalties[place].cost):
            costs.add_function(exact(weight), cost, soft.penalties[place].scope, Source())
        else:
            costs.add_expression(exact(weight), cost, 0, 1)
    objective = costs.objective(False, PythonSource(None, "the violation", ()))
    model.objective = objective._replace(
        scale=objective.scale and objective.scale._replace(kind=exact)
    )
    return model


def _shown(response: Response) -> Answer:
    """With its bound in the user's own numbers."""
    answer = response.answer()
    return answer._replace(bound=response.model.shown(answer.bound))


def _stated(soft: Any) -> dict[object, Any]:
    """Rules without weights have 1."""
    is_one = isinstance(soft, str) or not isinstance(soft, Iterable)
    try:
        stated = (
            dict(soft.items())
            if hasattr(soft, "items")
            else dict.fromkeys([soft] if is_one else soft, 1)
        )
    except TypeError:
        raise ModelError(f"soft must be a dict of rule to weight, not {soft!r}") from None
    for rule, weight in stated.items():
        try:
            is_good = exact(weight) >= 0
        except (TypeError, ValueError):
            is_good = False
        if not is_good:
            problem = f"must be a finite number, 0 or more, not {weight!r}"
            raise ModelError(f"the weight of the rule {rule!r} {problem}")
    return stated
