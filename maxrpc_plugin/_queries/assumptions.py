"""Asking search about a model, or about a part of it, to explain it or to filter it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from .._basics import Deadline, Options, Progress, UnsupportedError
from .._model import Constraint, Membership, Model, Predicate, PythonSource, Ranges, Unknown
from .._search.answer import Answer
from .._search.run import SearchRun

_T = TypeVar("_T")


def feasibility(model: Model, constraints: Iterable[Constraint]) -> Model:
    """The model with other constraints, and no objective."""
    part = model.with_constraints(constraints)
    part.objective = None
    return part


def search_options(filtering: Options, node_limit: int | None = None) -> Options:
    limits = Options(memory_limit=filtering.memory_limit, node_limit=node_limit)
    return limits._replace(seed=filtering.seed).for_search()


def first_answer(
    model: Model, options: Options, deadline: Deadline, progress: Progress | None = None
) -> Answer:
    return SearchRun(model, options, None, progress, deadline).first().answer()


def on_what_is_enforced(model: Model, task: Callable[[Model], _T], kept: list[int]) -> _T:
    """Does a task without the constraints that search refuses. `kept` gets the others' places."""
    constraints = model.constraints
    kept[:] = [place for place, c in enumerate(constraints) if not isinstance(c, Unknown)]
    while True:
        try:
            return task(feasibility(model, (constraints[place] for place in kept)))
        except UnsupportedError as refusal:
            rest = [place for place in kept if constraints[place].source is not refusal._source]
            if len(rest) == len(kept):
                raise
            kept[:] = rest


def assumption(model: Model, x: int, position: int) -> Constraint:
    """That a variable has the value at a position of its declared domain."""
    domain = model.domains[x]
    value = domain.values[position]
    constraint: Constraint
    if domain.is_integer:
        constraint = Membership(("var", x), Ranges.of([domain.keys[position]]))
    else:
        constraint = Predicate((x,), lambda own: own is value)
    constraint.source = PythonSource(None, "the assumption", [model.names[x]])
    return constraint
