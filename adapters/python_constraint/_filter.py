"""`filter_problem`."""

from __future__ import annotations

import time
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import constraint as host

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, Deadline, OptionError, Options, OutOfTime
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Model
from maxrpc_plugin._presolve import Added
from maxrpc_plugin._queries import Filtering, presolve

from ._foreign import Guard, shown_by_preprocessing
from ._host import Domains, Entry
from ._kinds import is_foreign
from ._problem import read_problem
from ._reliable import reliable_copy
from ._translate import Translator


@dataclass(frozen=True, repr=False, eq=False)
class ProblemResult(FilterResult):
    """A `FilterResult` with `problem`, the pruned copy."""

    problem: Any = None


def filter_problem(
    problem: Any,
    level: str = "maxrpc",
    *,
    time_limit: float | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
    engine: str = "native",
    algorithm: str | None = None,
    heuristic: str | None = None,
    minimize: Any = None,
    maximize: Any = None,
) -> ProblemResult:
    """Filters a python-constraint Problem, which is left untouched. See `filter_domains`.

    `result.problem` has the same solutions and solver, and smaller domains. At level "optimal",
    `minimize` or `maximize` may be an objective, and then it may have only the optimal ones.
    """
    options = Options(level, engine, algorithm, heuristic, time_limit, memory_limit).for_filtering()
    started = time.perf_counter()
    domains, posted = read_problem(problem)
    has_foreign = any(is_foreign(constraint) for constraint, _ in posted)
    model = _translate(problem, domains, posted, has_foreign, options.engine)
    deadline = Deadline(options.time_limit)
    if minimize is not None or maximize is not None:
        _aim(model, domains, minimize, maximize, options, deadline)
    seconds = time.perf_counter() - started
    found = Filtering(model, options, deadline).for_a_program(seconds)
    added = Added({}, refuted_by=presolve(found, deadline, only_to_refute=True).refuted_by)
    pruned = _pruned_copy(problem, domains, posted, found, has_foreign)
    if found.refuted or added.refuted_by:
        # The host's sums crash on an empty domain, so one constraint that allows nothing stands in.
        pruned._constraints = [(host.InSetConstraint([]), list(domains)[:1])]
    return ProblemResult(found, pruned, _file=added)


def _aim(
    model: Model,
    domains: Domains,
    minimize: Any,
    maximize: Any,
    options: Options,
    deadline: Deadline,
) -> None:
    from maxrpc_plugin._costs import Costs
    from maxrpc_plugin._questions import OccurringTuples

    from ._dialect import HostDialect

    if options.level != "optimal" or None not in (minimize, maximize):
        raise OptionError('only the level "optimal" takes an objective, to minimize or to maximize')
    with suppress(OutOfTime):  # Then the filter has no time either.
        stated = maximize if minimize is None else minimize
        costs = Costs(stated, model, minimize is None, HostDialect(domains))
        occurring = OccurringTuples(model, options)
        model.objective = costs.objective(deadline, options.memory_limit, occurring)


def _translate(
    problem: Any, domains: Domains, posted: Sequence[Entry], has_foreign: bool, engine: str
) -> Model:
    translator = Translator(domains, engine=engine, filters=True)
    known = (
        shown_by_preprocessing(translator.model, problem._variables, domains, posted)
        if has_foreign
        else {}
    )
    for place, entry in enumerate(posted):
        translator.add(*entry, known.get(place))
    return translator.model


def kept_values(domains: Domains, filtering: Findings) -> dict[Hashable, list[Any]]:
    left = map(filtering.kept_positions, range(len(domains)))
    return {name: [own[a] for a in places] for (name, own), places in zip(domains.items(), left)}


def _pruned_copy(
    problem: Any,
    domains: Domains,
    posted: Sequence[Entry],
    filtering: Findings,
    has_foreign: bool,
) -> Any:
    kept = domains if filtering.refuted or has_foreign else kept_values(domains, filtering)
    pruned = reliable_copy(problem, kept, posted)
    if (
        has_foreign
        and not filtering.refuted
        and (removed := _removed(domains, kept_values(domains, filtering)))
    ):
        pruned._constraints.append((Guard(removed), None))
    return pruned


def _removed(domains: Domains, kept: Domains) -> dict[Hashable, list[Any]]:
    ids = {name: set(map(id, own)) for name, own in kept.items() if len(own) < len(domains[name])}
    return {name: [v for v in domains[name] if id(v) not in own] for name, own in ids.items()}
