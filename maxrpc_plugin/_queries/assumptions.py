"""Asking search about a model, or about a part of it, to explain it or to filter it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from .._basics import Deadline, Options, Progress, UnsupportedError, bitsets
from .._compile import CompileOptions
from .._filter.left import as_constraints
from .._filter.run import FilterRun
from .._model import Constraint, Membership, Model, Predicate, PythonSource, Ranges, Source, Unknown
from .._search.answer import Answer
from .._search.oracle import Oracle
from .._search.run import SearchRun

_T = TypeVar("_T")
FOR_FILTERING = CompileOptions(lists_small_domains=True, tabulates_predicates=True)
# For a model that has a run's variables. It may raise WipeOut, OutOfTime or UnsupportedError.
OracleMaker = Callable[[FilterRun, Deadline, Model], Oracle]


def feasibility(model: Model, constraints: Iterable[Constraint]) -> Model:
    """The model with other constraints, and no objective."""
    part = model.with_constraints(constraints)
    part.objective = None
    return part


def search_options(filtering: Options, node_limit: int | None = None) -> Options:
    limits = Options(memory_limit=filtering.memory_limit, node_limit=node_limit)
    return limits._replace(seed=filtering.seed).for_search()


def oracle_within(run: FilterRun, deadline: Deadline, model: Model) -> Oracle:
    """Compiles it on the domains that the run has left."""
    model = model.with_constraints([*as_constraints(run.work), *model.constraints])
    return Oracle(model, search_options(run.work.options), deadline, FOR_FILTERING, run.work.cache)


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
    values = Ranges.of([domain.values[position]]) if domain.is_vast else 1 << position
    return restriction(model, x, values, PythonSource(None, "the assumption", [model.names[x]]))


def restriction(model: Model, x: int, values: int | Ranges, source: Source) -> Constraint:
    """That a variable has one of the positions in a mask or, if its range is vast, some values."""
    domain = model.domains[x]
    constraint: Constraint
    if isinstance(values, Ranges):
        constraint = Membership(("var", x), values)
    elif domain.is_integer:
        constraint = Membership(("var", x), Ranges.of(bitsets.select(domain.keys, values)))
    else:
        wanted = bitsets.select(domain.values, values)
        constraint = Predicate((x,), lambda value: any(value is own for own in wanted))
    constraint.source = source
    return constraint
