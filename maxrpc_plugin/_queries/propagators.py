"""Search's propagators as a last step of the filter, which is then no weaker than search's root."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

from .._basics import Deadline, UnsupportedError
from .._compile.subproblem import Subproblem
from .._filter.run import FilterRun
from .._filter.strengths import over_budget
from .._model import Composite, Constraint, Intension, Model, Predicate, Unknown, partial_operands
from .._search.oracle import Oracle
from .assumptions import OracleMaker, feasibility
from .lp_size import lp_size
from .short_search import short_search
from .supported_values import what_is_left

_MOST_ROUNDS = 8
_LP_WORK = 10_000_000


def run_propagators(run: FilterRun, oracle_for: OracleMaker) -> None:
    """If they remove a value, the filter and they run again: both are stronger on small domains."""
    model, too_large = feasibility(run.model, run.model.constraints), over_budget(run)
    places = [p for p in range(len(model.constraints)) if p not in too_large]
    for _ in range(_MOST_ROUNDS):
        steps, deadline = len(run.work.history), run.work.deadline
        with run.by_search(deadline), suppress(UnsupportedError):
            oracle, places = oracle_of_what_is_sure(
                model, places, partial(oracle_for, run, deadline)
            )
            run.propagated, subproblem = places, what_is_left(run, oracle)
            left = oracle.prune(subproblem, deadline)
            if not run.narrow(oracle.possible(left.items())):
                _refute_by_the_lp(
                    oracle, [model.constraints[p] for p in places], subproblem, deadline
                )
            deadline.check()
        if len(run.work.history) == steps:
            return
        run.refuted_by_search = run.filter(str(run.work.options.level)).refuted
        if run.refuted or run.out_of_time:
            return


def oracle_of_what_is_sure(
    model: Model, places: Iterable[int], oracle_for: Callable[[Model], Oracle]
) -> tuple[Oracle, list[int]]:
    """On those of the constraints at some places that have one meaning, and the places of those."""
    constraints = model.constraints

    def on(chosen: list[int]) -> tuple[Oracle, list[int]]:
        return oracle_for(model.with_constraints(constraints[p] for p in chosen)), chosen

    oracle, kept = on([p for p in places if _is_for_propagators(constraints[p])])
    # Search has chosen what an undefined value means, which the filter must not.
    if oracle.compiled.notices:
        return on([p for p in kept if not _may_be_undefined(constraints[p])])
    return oracle, kept


def _refute_by_the_lp(
    oracle: Oracle, constraints: Sequence[Constraint], subproblem: Subproblem, deadline: Deadline
) -> None:
    """One solution shows that to be in vain, and is quicker to find."""
    size = lp_size(constraints, oracle.work)
    if (
        size
        and size.share_of_sums > 0.5
        and not short_search(oracle, deadline, subproblem).has_a_solution
    ):
        oracle.prune(subproblem, deadline, _LP_WORK)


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
