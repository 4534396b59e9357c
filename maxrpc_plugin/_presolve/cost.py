"""A variable for the cost, and what the LP implies about it.

A solver's own bound on the objective reaches only constraints on the objective's variable. With
that bound, the LP's implied sum then fixes variables by their reduced costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from .._filter.findings import Findings
from .._model import (
    Condition,
    Constraint,
    Expression,
    Extremum,
    Membership,
    Model,
    NValues,
    Objective,
    Ranges,
    Sum,
    Table,
    Tuples,
    operator_of,
)
from .extension import Implied, declare, extended
from .inequality import Inequality

_MOST_VALUES = 2**20  # Solvers list them.


class CostFindings(NamedTuple):
    least: int  # The objective, negated if it is maximised, lies between these two.
    most: int
    sum: Inequality | None = None  # That the LP's duals imply.
    cuts: Sequence[Inequality] = ()


def add_cost(model: Model, found: Findings, costs: CostFindings) -> Model:
    objective, other = model.objective, model.with_constraints(model.constraints)
    assert objective is not None
    sign, cost = -1 if objective.maximize else 1, objective.expression
    # Solvers have more faults on a variable with one value.
    low, high = sorted((sign * costs.least, sign * max(costs.most, costs.least + 1)))
    source = Implied("cost", sign * costs.least)
    if operator_of(cost) == "var":
        other.add(Membership(cost, Ranges([(low, high)])), source)
    elif high - low < _MOST_VALUES:
        cost = declare(other, "cost", Ranges([(low, high)]))
        other.add(_definition(objective, Condition("eq", cost)), source)
        other.objective = Objective("sum", [cost], objective.maximize, source)
    else:
        return model
    if costs.sum and (implied := costs.sum.rounded((low, high), cache(found.bounds))):
        _add_sum(other, implied, ("mul", sign * implied.cost, cost))
    cuts = (Sum(_terms(cut), Condition("le", cut.limit)) for cut in costs.cuts if not cut.weights)
    return extended(other, "cost", cuts)


def _definition(objective: Objective, condition: Condition) -> Constraint:
    if objective.kind == "sum":
        return Sum(objective.terms, condition)
    if objective.kind == "nValues":
        return NValues(objective.terms, condition)
    return Extremum(objective.kind[:3], objective.terms, condition)


def _terms(inequality: Inequality) -> list[Expression]:
    return [("mul", factor, ("var", x)) for x, factor in inequality.factors.items()]


def _add_sum(model: Model, implied: Inequality, cost: Expression) -> None:
    """Weights on a variable's values get a variable, whose least value rises as those go."""
    source, terms = Implied("cost"), _terms(implied)
    for x, weights in implied.weights.items():
        weight = declare(model, f"weight{len(terms)}", Ranges.of(weights.values()))
        model.add(Table((x, weight[1]), Tuples(2, sorted(weights.items())), True), source)
        terms.append(weight)
    if terms:
        model.add(Sum([cost, *terms], Condition("le", implied.limit)), source)
