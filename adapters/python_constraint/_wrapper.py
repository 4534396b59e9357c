"""`with_maxrpc`: the host's search, with our propagator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import constraint as host

from maxrpc_plugin._basics import (
    DEFAULT_MEMORY_LIMIT,
    LEVELS_BY_SEARCH,
    OptionError,
    Options,
    checked,
)
from maxrpc_plugin._queries import refutation

from ._arguments import OurSolver
from ._filter import kept_values
from ._hook import filter_of, with_hook
from ._host import Domains, domain_like, hiding_safely, index_by_variable
from ._kinds import STOCK_BACKTRACKING, is_foreign
from ._reliable import ready_constraints

_CALLS_BEFORE_OTHER_SOLVERS = 20_000


def with_maxrpc(
    solver: Any = None, level: str = "lmaxrpc", *, memory_limit: int = DEFAULT_MEMORY_LIMIT
) -> Any:
    """Wraps a python-constraint solver, by default a BacktrackingSolver.

    The host's own backtracking solvers keep `level` at each node, once their search has proved to
    be more than easy. Any other solver gets filtered domains to start from.
    """
    solver = host.BacktrackingSolver() if solver is None else solver
    if not isinstance(solver, host.Solver):
        raise OptionError(f"expected a solver such as BacktrackingSolver(), not {solver!r}")
    options = checked(Options.for_filtering, level, "native", None, None, None, memory_limit)
    if options.level in LEVELS_BY_SEARCH:
        raise OptionError(f"with_maxrpc has no level {options.level!r}; filter_problem has")
    return _Wrapper(solver, options)


class _Wrapper(OurSolver):
    def __init__(self, solver: Any, options: Options) -> None:
        self._solver, self._options = solver, options
        self.requires_pickling = getattr(solver, "requires_pickling", False)

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        arguments = self._arguments(domains, constraints)
        return self._solver.getSolution(*arguments) if arguments else None

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        arguments = self._arguments(domains, constraints)
        return self._solver.getSolutions(*arguments) if arguments else []

    def getSolutionIter(self, domains: Any, constraints: Any, vconstraints: Any) -> Iterator[Any]:
        arguments = self._arguments(domains, constraints)
        return iter(self._solver.getSolutionIter(*arguments) if arguments else ())

    def _arguments(self, domains: Domains, constraints: Any) -> tuple[Any, Any, Any] | None:
        """None if there is no solution."""
        if type(self._solver) in STOCK_BACKTRACKING:
            return with_hook(domains, constraints, self._options)
        ready = ready_constraints(constraints, domains)
        if not any(is_foreign(constraint) for constraint, _ in constraints):
            repeated = filter_of(domains, constraints, self._options)
            filtering = repeated.run(_CALLS_BEFORE_OTHER_SOLVERS, derives=True)
            if filtering.refuted or refutation(filtering):
                return None
            kept = kept_values(domains, filtering)
            domains = hiding_safely({x: domain_like(domains[x], kept[x]) for x in domains})
        return domains, ready, index_by_variable(domains, ready)
