"""`with_maxrpc`: the host's search, with our propagator at every node."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import constraint as host

from maxrpc_plugin._basics import DEFAULT_MEMORY_LIMIT, OptionError, Options
from maxrpc_plugin._filter import FilterRun, run_filter, start_propagator

from ._arithmetic import is_arithmetic
from ._filter import kept_values
from ._host import Domains, Posted, builtin_name, fresh_domains, index_by_variable
from ._reliable import reliable_constraints
from ._translate import translate

_BACKTRACKING = ("BacktrackingSolver", "OptimizedBacktrackingSolver", "RecursiveBacktrackingSolver")


def with_maxrpc(
    solver: Any = None, level: str = "lmaxrpc", *, memory_limit: int = DEFAULT_MEMORY_LIMIT
) -> Any:
    """Wraps a python-constraint solver, by default a BacktrackingSolver.

    The host's own backtracking solvers keep `level` at every node if they forward check. Any other
    solver gets filtered domains to start from.
    """
    solver = host.BacktrackingSolver() if solver is None else solver
    if not isinstance(solver, host.Solver):
        raise OptionError(f"expected a solver such as BacktrackingSolver(), not {solver!r}")
    return _Wrapper(solver, Options(level, memory_limit=memory_limit).for_filtering())


class _Wrapper(host.Solver):  # type: ignore[misc]
    def __init__(self, solver: Any, options: Options) -> None:
        self._solver, self._options = solver, options
        self.requires_pickling = getattr(solver, "requires_pickling", False)

    def getSolution(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        arguments = self._filtered(domains, constraints)
        return self._solver.getSolution(*arguments) if arguments else None

    def getSolutions(self, domains: Any, constraints: Any, vconstraints: Any) -> Any:
        arguments = self._filtered(domains, constraints)
        return self._solver.getSolutions(*arguments) if arguments else []

    def getSolutionIter(self, domains: Any, constraints: Any, vconstraints: Any) -> Iterator[Any]:
        arguments = self._filtered(domains, constraints)
        return iter(self._solver.getSolutionIter(*arguments) if arguments else ())

    def _filtered(self, domains: Domains, constraints: Any) -> tuple[Any, Any, Any] | None:
        """The solver's arguments, on copies, or None if there is no solution."""
        posted = [Posted(constraint, list(scope)) for constraint, scope in constraints]
        filtering = run_filter(translate(domains, posted, preprocessed=True), self._options)
        if filtering.refuted:
            return None
        copies = fresh_domains(kept_values(domains, filtering))
        constraints = reliable_constraints(posted, copies)
        index = index_by_variable(copies, constraints)
        for constraint, scope in constraints[:]:
            if is_arithmetic(constraint) and all(copies[name] for name in scope):
                constraint.preProcess(scope, copies, constraints, index)
        if not all(copies.values()):
            return None
        if builtin_name(type(self._solver)) in _BACKTRACKING and self._solver._forwardcheck:
            level = "maxrpc" if self._options.level == "smaxrpc" else str(self._options.level)
            constraints.append((_Hook(domains, filtering, level), list(copies)))
        return copies, constraints, index_by_variable(copies, constraints)


class _Hook(host.Constraint):  # type: ignore[misc]
    """A constraint on all variables. It comes last, so it sees what the others have accepted."""

    def __init__(self, domains: Domains, filtering: FilterRun, level: str) -> None:
        self._propagator = start_propagator(filtering, level)
        self._names, self._index = filtering.model.names, filtering.model.index
        # The solver hands back the very objects that it was given.
        self._places = [{id(value): a for a, value in enumerate(own)} for own in domains.values()]
        self._depth = 0

    def __call__(
        self,
        variables: Sequence[Hashable],
        domains: Any,
        assignments: dict[Hashable, Any],
        forwardcheck: Any = False,
    ) -> bool:
        # `assignments` is in the order of the decisions, so its length shows any backtracking.
        propagator = self._propagator
        for _ in range(self._depth - len(assignments) + 1):
            propagator.pop()
        self._depth = len(assignments)
        propagator.push()
        name = next(reversed(assignments))
        x = self._index[name]
        if not propagator.assign(x, self._places[x][id(assignments[name])]):
            return False
        for y, alive in propagator.changes().items() if forwardcheck else ():
            if self._names[y] not in assignments:
                domain, places = domains[self._names[y]], self._places[y]
                domain._hidden += [v for v in domain if not alive >> places[id(v)] & 1]
                domain[:] = [v for v in domain if alive >> places[id(v)] & 1]
                if not domain:
                    return False
        return True
