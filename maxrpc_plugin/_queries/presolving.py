"""Runs the passes that add implied constraints, which are imported only where one may run."""

from __future__ import annotations

from contextlib import suppress

from .._basics import Deadline, OutOfTime
from .._filter.findings import Findings
from .._presolve import Presolved
from .._presolve.extension import Refuted


def presolve(found: Findings, deadline: Deadline, only_to_refute: bool = False) -> Presolved:
    """For another solver. When the time is up, it has what the passes so far have added."""
    done, names = Presolved(found.model, found.model), found.options.passes()
    if found.refuted or found.was_interrupted or not (names and found.has_a_graph):
        return done
    from .passes import Passes

    passes = Passes(found, deadline, only_to_refute)
    with suppress(OutOfTime), deadline.watched():
        for name in names:
            deadline.check()
            try:
                done = done._replace(model=passes.by_name[name](done.model))
            except Refuted:
                return Presolved(found.model, found.model, name)
    return done


def refutation(found: Findings) -> str | None:
    """The pass that shows the model to have no solution, though the filter has left values."""
    return presolve(found, Deadline(None), only_to_refute=True).refuted_by
