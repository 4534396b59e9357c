"""Constraints that only the host can interpret: users' own classes, and partial predicates."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from typing import Any

from maxrpc_plugin import _masks
from maxrpc_plugin._domain import Domain
from maxrpc_plugin._views.rules import PredicateRule

from ._arithmetic import is_arithmetic_class
from ._host import Domains, FullCheck, OwnDomain, builtin_name, fresh_domains, index_by_variable


class HostRule(PredicateRule):
    """Shows the constraint each partial assignment, with forward checking, as the host would."""

    def __init__(self, check: FullCheck) -> None:
        super().__init__(check)
        self._check = check
        # What a subclass inherits from the sums and products cannot be trusted with that.
        self.eager = not _inherits_arithmetic(check.constraint)

    def narrow(self, domains: Sequence[Domain], masks: list[int]) -> bool:
        if sum(1 for mask in masks if mask & (mask - 1)) <= 1:
            return super().narrow(domains, masks)
        check = self._check
        current = {
            name: OwnDomain(_masks.select(domain.listed, mask))
            for name, domain, mask in zip(check.names, domains, masks)
        }
        assignments = {name: values[0] for name, values in current.items() if len(values) == 1}
        if not assignments:
            return False
        try:
            accepted = check.constraint(check.scope, check.domains | current, assignments, True)
        except Exception:  # If it matters, it will raise again on a full assignment.
            return False
        for place, (domain, values) in enumerate(zip(domains, current.values())):
            if not accepted:
                masks[place] = 0
            elif len(values) < masks[place].bit_count():
                left = dict.fromkeys(map(id, values))
                masks[place] &= _masks.from_flags(bytes(id(v) in left for v in domain.listed))
        return False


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
