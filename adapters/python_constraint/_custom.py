"""Constraints that only the host can interpret: users' own classes, and partial predicates."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from maxrpc_plugin._model import Predicate

from ._arithmetic import is_arithmetic_class
from ._host import Domains, FullCheck, OwnDomain, builtin_name, fresh_domains, index_by_variable


def custom_predicate(check: FullCheck, scope: tuple[int, ...]) -> Predicate:
    # What a subclass inherits from the sums and products cannot be trusted to prune.
    trusted = not _inherits_arithmetic(check.constraint)
    return Predicate(scope, check, partial(_forward_check, check) if trusted else None)


def _forward_check(check: FullCheck, columns: list[list[Any]]) -> list[list[Any]] | None:
    """Shows the constraint a partial assignment, with forward checking, as the host would."""
    current = dict(zip(check.names, map(OwnDomain, columns)))
    assignments = {name: values[0] for name, values in current.items() if len(values) == 1}
    if not assignments:
        return None
    try:
        accepted = check.constraint(check.scope, check.domains | current, assignments, True)
    except Exception:  # If it matters, it will raise again on a full assignment.
        return None
    return [list(values) if accepted else [] for values in current.values()]


def _inherits_arithmetic(constraint: Any) -> bool:
    return any(map(is_arithmetic_class, type(constraint).__mro__))


def preprocess(
    constraint: Any, scope: Sequence[Hashable], domains: Domains
) -> tuple[Any | None, dict[Hashable, Any]]:
    """Runs a user's own `preProcess` on copies, since `__call__` may rely on it.

    Returns the prepared constraint, or None if it has withdrawn, and the domains that it shrank.
    """
    defining = next(kind for kind in type(constraint).__mro__ if "preProcess" in vars(kind))
    if builtin_name(defining) == "Constraint":
        return constraint, {}
    if _inherits_arithmetic(constraint):
        return copy.copy(constraint), {}
    twin, copies = copy.copy(constraint), fresh_domains(domains)
    constraints = [(twin, scope)]
    twin.preProcess(scope, copies, constraints, index_by_variable(copies, constraints))
    shrunk = {
        name: [*values, *values._hidden]
        for name, values in copies.items()
        if len(values) + len(values._hidden) < len(domains[name])
    }
    return twin if any(entry[0] is twin for entry in constraints) else None, shrunk
