"""What a Problem gives to a solver of ours, in the place of what the host would.

The host's `_getArgs` adds its reading of each string to the Problem, and lets each `preProcess`
prune the Problem's own domains for good. Both can lose solutions.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import wraps
from typing import Any

import constraint as host

from maxrpc_plugin._basics import ModelError, suggestion

from ._host import Entry, domain_like, hiding_safely, index_by_variable
from ._problem import all_values, stated_constraints
from ._reliable import reliable_constraints

Arguments = tuple[Any, Any, Any]  # The host's `domains`, `constraints` and `vconstraints`.
NO_SOLUTION = None, None, None


class OurSolver(host.Solver):  # type: ignore[misc]
    def arguments_for(self, problem: Any) -> Arguments:
        is_pickled = getattr(self, "requires_pickling", False)
        return preprocessed(problem._variables, stated_constraints(problem), is_pickled)


def preprocessed(
    originals: Mapping[Hashable, Any], entries: Sequence[Entry], is_pickled: bool = False
) -> Arguments:
    """As the host would, but on copies, and with constraints that prune soundly."""
    values = all_values(originals)
    if not all(values.values()):
        return NO_SOLUTION
    domains = hiding_safely({x: domain_like(originals[x], own) for x, own in values.items()})
    try:
        left = reliable_constraints(entries, values, is_pickled)
        index = index_by_variable(domains, left)
    except KeyError as error:
        (name,) = error.args
        problem = f"there is no variable {name!r}{suggestion(name, domains)}"
        raise ModelError(f"in a constraint, {problem}") from None
    for constraint, scope in list(left):
        if not all(domains[x] or domains[x]._hidden for x in scope):
            return NO_SOLUTION  # The host's sums would crash.
        constraint.preProcess(scope, domains, left, index)
    for domain in domains.values():
        domain.resetState()
    return (domains, left, index) if all(domains.values()) else NO_SOLUTION


def _hook_the_host(original: Any = host.Problem._getArgs) -> None:
    @wraps(original)
    def arguments(problem: Any, *given: Any, **named: Any) -> Any:
        if isinstance(problem._solver, OurSolver):
            return problem._solver.arguments_for(problem)
        return original(problem, *given, **named)

    host.Problem._getArgs = arguments


_hook_the_host()
