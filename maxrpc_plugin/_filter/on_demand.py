"""Filters a model with large predicates without tabulating them, where that is less work."""

from __future__ import annotations

from collections import Counter

from .._basics import LEVELS_BY_SEARCH, Deadline, Options, Progress
from .._model import Model, Predicate
from .run import FilterRun, run_filter

_CELLS_FOR_A_CHECK = 8  # So many are tabulated in the time of one check of the Python engine.


def filter_on_demand(
    model: Model, options: Options, deadline: Deadline, progress: Progress | None = None
) -> FilterRun:
    """A loose predicate gives each value a support after a few calls, however many pairs it has.

    So the Python engine, which asks one pair at a time, goes first. It gives up once it has cost
    about as much as the tables would.
    """
    if checks := _checks_worth_trying(model, options):
        run = FilterRun(model, options._replace(engine="python"), deadline).build()
        run.filter_by_checks(checks)
        if not run.out_of_time or not deadline.left():
            return run
    return run_filter(model, options, progress, deadline)


def _checks_worth_trying(model: Model, options: Options) -> int:
    is_usual = (options.engine, options.algorithm, options.heuristic) == ("native", None, None)
    if not is_usual or options.level in ("smaxrpc", *LEVELS_BY_SEARCH):
        return 0
    domains = model.domains
    tables = {
        (id(c.function), domains[c.scope[0]], domains[c.scope[1]])
        for c in model.constraints
        if isinstance(c, Predicate) and len(c.scope) == 2
    }
    checks = sum(xs.size * ys.size for _, xs, ys in tables) // _CELLS_FOR_A_CHECK
    if not checks:
        return 0
    degrees = Counter[int]()
    for scope in (c.variables() for c in model.constraints):
        degrees.update(dict.fromkeys(scope, len(scope) - 1))
    # Each value needs a support in each neighbour, and that a witness in up to all the others.
    power = 1 if options.level == "ac" else 2
    least = sum(domains[x].size * degree**power for x, degree in degrees.items())
    return checks if 2 * least <= checks else 0
