"""`filter_problem`."""

from __future__ import annotations

import copy
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import constraint as host

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, Options
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Model
from maxrpc_plugin._queries import Filtering

from ._foreign import Guard, preprocessed
from ._host import Domains, Posted, domain_like, read_problem
from ._kinds import is_foreign
from ._reliable import reliable_constraints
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
) -> ProblemResult:
    """Filters a python-constraint Problem, which is left untouched. See `filter_domains`.

    `result.problem` has the same solutions and solver, and smaller domains.
    """
    options = Options(level, engine, algorithm, heuristic, time_limit, memory_limit).for_filtering()
    started = time.perf_counter()
    domains, posted = read_problem(problem)
    has_foreign = any(is_foreign(constraint) for constraint, _, _ in posted)
    model = _translate(problem, domains, posted, has_foreign)
    seconds = time.perf_counter() - started
    found = Filtering(model, options).for_a_program(seconds)
    return ProblemResult(found, _pruned_copy(problem, domains, posted, found, has_foreign))


def _translate(
    problem: Any, domains: Domains, posted: Sequence[Posted], has_foreign: bool
) -> Model:
    translator = Translator(domains)
    known = (
        preprocessed(translator.model, problem._variables, domains, posted) if has_foreign else {}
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
    posted: Sequence[Posted],
    filtering: Findings,
    has_foreign: bool,
) -> Any:
    pruned = copy.copy(problem)
    if hasattr(pruned, "_str_constraints"):
        pruned._str_constraints = []  # `posted` has them, compiled.
    kept = domains if filtering.refuted or has_foreign else kept_values(domains, filtering)
    pruned._variables = {x: domain_like(problem._variables[x], kept[x]) for x in domains}
    if filtering.refuted:
        # The host's sums crash on an empty domain, so one constraint that allows nothing stands in.
        pruned._constraints = [(host.InSetConstraint([]), list(domains)[:1])]
        return pruned
    pruned._constraints = reliable_constraints((entry[:2] for entry in posted), kept)
    if has_foreign and (removed := _removed(domains, kept_values(domains, filtering))):
        pruned._constraints.append((Guard(removed), None))
    return pruned


def _removed(domains: Domains, kept: Domains) -> dict[Hashable, list[Any]]:
    ids = {name: set(map(id, own)) for name, own in kept.items() if len(own) < len(domains[name])}
    return {name: [v for v in domains[name] if id(v) not in own] for name, own in ids.items()}
