"""Search's propagators as a last step of the filter, which is then no weaker than search's root."""

from __future__ import annotations

from contextlib import suppress

from .._basics import UnsupportedError
from .._filter.run import FilterRun
from .._filter.strengths import over_budget
from .._model import Composite, Constraint, Intension, Predicate, Unknown, partial_operands
from .assumptions import feasibility
from .narrowed import NarrowedSearch

_MOST_ROUNDS = 8


def run_propagators(run: FilterRun) -> None:
    """If they remove a value, the filter and they run again: both are stronger on small domains."""
    constraints, too_large = run.model.constraints, over_budget(run)
    places = [p for p, c in enumerate(constraints) if p not in too_large and _is_for_propagators(c)]
    for _ in range(_MOST_ROUNDS):
        steps = len(run.work.history)
        with run.by_search(run.work.deadline), suppress(UnsupportedError):
            search = NarrowedSearch(run, feasibility(run.model, (constraints[p] for p in places)))
            # Search has chosen what an undefined value means, which the filter must not.
            if search.compiled.notices:
                places = [p for p in places if not _may_be_undefined(constraints[p])]
                part = feasibility(run.model, (constraints[p] for p in places))
                search = NarrowedSearch(run, part)
            run.propagated = places
            run.narrow(search.prune())
            run.work.deadline.check()
        if len(run.work.history) == steps:
            return
        run.refuted_by_search = run.filter(str(run.work.options.level)).refuted
        if run.refuted or run.out_of_time:
            return


def _is_for_propagators(c: Constraint) -> bool:
    """A user's predicate would be called again, to no gain."""
    if isinstance(c, Composite):
        return all(map(_is_for_propagators, c.parts))
    return not isinstance(c, Predicate | Unknown)


def _may_be_undefined(c: Constraint) -> bool:
    if isinstance(c, Composite):
        return any(map(_may_be_undefined, c.parts))
    operands = [c.formula.shape] if isinstance(c, Intension) else c.operands()
    return next(partial_operands(operands), None) is not None
