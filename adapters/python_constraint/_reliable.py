"""Stand-ins for the host's sums and products, whose own pruning can lose solutions.

It does so with negative numbers, zeros, floats and repeated variables, and which solutions it loses
depends on the domains. So a filtered problem must not be left to it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import constraint as host

from ._arithmetic import host_is_reliable, is_arithmetic, true_scope, weigh
from ._host import Domains, FullCheck, Posted, fresh_domains, unshared


def reliable_constraints(
    posted: Iterable[Posted], domains: Domains
) -> list[tuple[Any, Sequence[Hashable]]]:
    """The sums and products among them are new objects, which still need `preProcess`."""
    constraints = []
    for constraint, scope, _ in posted:
        if not is_arithmetic(constraint):
            constraints.append((constraint, scope))
        elif host_is_reliable(constraint, scope, domains):
            constraints.append((unshared(constraint), scope))
        else:
            stand_in = ReliableArithmetic(constraint, true_scope(constraint, scope), domains)
            constraints.append((stand_in, stand_in.check.names))
    return constraints


class ReliableArithmetic(host.Constraint):  # type: ignore[misc]
    """Reasons on bounds while variables are unassigned, and then lets the original decide."""

    def __init__(self, original: Any, scope: Sequence[Hashable], domains: Domains) -> None:
        self.original = original
        self.check = FullCheck(
            unshared(original), scope, fresh_domains({x: domains[x] for x in scope})
        )
        self._sum = weigh(original, scope, domains)
        rows = self._sum.rows if self._sum else {}
        self._weights = {x: dict(zip(domains[x], row)) for x, row in rows.items()}
        self._ends = {x: (min(row), max(row)) for x, row in rows.items()}

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any = False
    ) -> bool:
        missing = [x for x in variables if x not in assignments]
        if not missing:
            return bool(self.check(*(assignments[x] for x in variables)))
        if self._sum is not None and not self._bound(domains, assignments, forwardcheck):
            return False
        return (
            not forwardcheck
            or len(missing) > 1
            or self.forwardCheck(variables, domains, assignments)
        )

    def _bound(self, domains: Any, assignments: Any, forwardcheck: Any) -> bool:
        assert self._sum is not None
        ends = [
            (weights[assignments[x]],) * 2 if x in assignments else self._ends[x]
            for x, weights in self._weights.items()
        ]
        least, most = (sum(end[side] for end in ends) for side in (0, 1))
        rise = (most if self._sum.high is None else self._sum.high) - least
        fall = most - (least if self._sum.low is None else self._sum.low)
        if rise < 0 or fall < 0:
            return False
        for (x, weights), (low, high) in zip(self._weights.items(), ends) if forwardcheck else ():
            if high - low > min(rise, fall):
                for value in [v for v in domains[x] if not high - fall <= weights[v] <= low + rise]:
                    domains[x].hideValue(value)
                if not domains[x]:
                    return False
        return True
