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
from maxrpc_plugin._filter import FilterRun, Findings, run_filter

from ._host import Domains, Posted, read_problem
from ._reliable import reliable_constraints
from ._translate import translate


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
    model = translate(domains, posted, preprocessed=False)
    seconds = time.perf_counter() - started
    filtering = run_filter(model, options)
    return ProblemResult(
        Findings(filtering, seconds), _pruned_copy(problem, domains, posted, filtering)
    )


def kept_values(domains: Domains, filtering: FilterRun) -> dict[Hashable, list[Any]]:
    left = map(filtering.work.positions, range(len(domains)))
    return {name: [own[a] for a in places] for (name, own), places in zip(domains.items(), left)}


def _pruned_copy(
    problem: Any, domains: Domains, posted: Sequence[Posted], filtering: FilterRun
) -> Any:
    pruned = copy.copy(problem)
    if hasattr(pruned, "_str_constraints"):
        pruned._str_constraints = []  # `posted` has them, compiled.
    if filtering.refuted:
        # The host's sums crash on an empty domain, so one constraint that allows nothing stands in.
        kept = domains
        pruned._constraints = [(host.InSetConstraint([]), list(domains)[:1])]
    else:
        kept = kept_values(domains, filtering)
        pruned._constraints = reliable_constraints(posted, kept)
    pruned._variables = {}
    for name, original in problem._variables.items():
        domain = pruned._variables[name] = copy.copy(original)
        domain[:], domain._hidden, domain._states = kept[name], [], []
    return pruned
