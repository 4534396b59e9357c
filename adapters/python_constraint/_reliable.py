"""Stand-ins for the host's sums, products and strings, whose own pruning can lose solutions.

It does so with negative numbers, zeros, floats and repeated variables, and which solutions it loses
depends on the domains. So a filtered problem must not be left to it.
"""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import constraint as host

from maxrpc_plugin._model import Weights

from ._arithmetic import ProductBounds, host_is_reliable, is_arithmetic, true_scope, weigh
from ._host import (
    Domains,
    Entry,
    FullCheck,
    domain_like,
    fresh_domains,
    index_by_variable,
    unshared,
)
from ._kinds import OurConstraint
from ._strings import Clause, clause_of


def reliable_constraints(
    entries: Iterable[Entry], domains: Domains, is_pickled: bool = False
) -> list[Entry]:
    """The sums and products among them are new objects, which still need `preProcess`."""
    reliable = []
    for constraint, scope in entries:
        if is_arithmetic(constraint):
            reliable.append(_reliable(constraint, scope, domains))
        elif clause := clause_of(constraint):
            reliable.append(
                _as_text(clause, scope)
                if is_pickled
                else _string(constraint, scope, clause, domains)
            )
        else:
            reliable.append((constraint, scope))
    return reliable


def reliable_copy(problem: Any, domains: Domains, entries: Iterable[Entry]) -> Any:
    """A copy of a problem, with those values and constraints."""
    twin, is_pickled = copy.copy(problem), getattr(problem._solver, "requires_pickling", False)
    if hasattr(twin, "_str_constraints"):
        twin._str_constraints = []  # `entries` has them.
    twin._variables = {x: domain_like(problem._variables[x], own) for x, own in domains.items()}
    twin._constraints = reliable_constraints(entries, domains, is_pickled)
    return twin


def ready_constraints(entries: Sequence[Entry], domains: Domains) -> list[Entry]:
    """The same for those that the host has preprocessed. The domains stay as they are."""
    ready = list(entries)
    arithmetic = [place for place, entry in enumerate(entries) if is_arithmetic(entry[0])]
    are_shared = len({id(entries[place][0]) for place in arithmetic}) < len(arithmetic)
    for place in arithmetic:
        original, scope = entries[place]
        if not host_is_reliable(original, scope, domains):
            ready[place] = _reliable(original, scope, domains)
        elif are_shared:  # It may have cached the bounds of only its last scope.
            entry = ready[place] = unshared(original), scope
            copies = fresh_domains({x: domains[x] for x in scope})
            entry[0].preProcess(scope, copies, [entry], index_by_variable(scope, [entry]))
    return ready


def _reliable(constraint: Any, scope: Sequence[Hashable], domains: Domains) -> Entry:
    names = true_scope(constraint, scope)
    if not all(name in domains for name in names) or host_is_reliable(constraint, scope, domains):
        return unshared(constraint), scope
    weights = weigh(constraint, names, domains)
    product = None if weights else ProductBounds.of(constraint, names, domains)
    stand_in = ReliableArithmetic(constraint, names, domains, weights, product)
    # Solvers order the variables by how often they are in a scope.
    return stand_in, [*scope, *(name for name in stand_in.check.names if name not in scope)]


def _string(constraint: Any, scope: Sequence[Hashable], clause: Clause, domains: Domains) -> Entry:
    """Forward checking its function is enough for two variables."""
    if len(scope) <= 2 or not all(domains[x] for x in scope):
        return constraint, scope
    from ._string_forms import weigh_as_a_product, weigh_as_a_sum

    weights = weigh_as_a_sum(clause, domains) or weigh_as_a_product(clause, domains)
    if weights is None:
        return constraint, scope
    return ReliableArithmetic(constraint, scope, domains, weights), scope


def _as_text(clause: Clause, scope: Sequence[Hashable]) -> Entry:
    """For the host's processes. Its `preProcess` fails on one variable, so that is given twice."""
    if len(scope) > 1:
        return host.CompilableFunctionConstraint(clause.definition()), scope
    return host.CompilableFunctionConstraint(clause.definition("*_")), [*scope, *scope]


class ReliableArithmetic(OurConstraint):
    """Reasons on bounds while variables are unassigned, and then lets the original decide."""

    def __init__(
        self,
        original: Any,
        scope: Sequence[Hashable],
        domains: Domains,
        weights: Weights | None,
        product: ProductBounds | None = None,
    ) -> None:
        self.original, self._product = original, product
        self.check = FullCheck(original, scope, {x: list(domains[x]) for x in scope})
        self._is_exact = weights is not None and weights.exact
        self._low, self._high = (weights.low, weights.high) if weights else (0, 0)
        rows = weights.listed(domains[x] for x in self.check.names) if weights else ()
        self._terms = [
            (x, dict(zip(domains[x], row)), min(row), max(row))
            for x, row in zip(self.check.names, rows)
        ]

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any = False
    ) -> bool:
        if not self._terms:
            return self._without_weights(domains, assignments, forwardcheck)
        # How far the sum may rise above its least, and fall below its most.
        rise, fall, missing = self._high, -self._low, []
        for term in self._terms:
            if term[0] in assignments:
                weight = term[1][assignments[term[0]]]
                rise -= weight
                fall += weight
            else:
                rise -= term[2]
                fall += term[3]
                missing.append(term)
        if rise < 0 or fall < 0:
            return False
        if not missing:
            return self._is_exact or self._holds(assignments)
        for x, weights, least, most in missing if forwardcheck else ():
            if most - least > rise or most - least > fall:
                domain, low, high = domains[x], most - fall, least + rise
                for value in [v for v in domain if not low <= weights[v] <= high]:
                    domain.hideValue(value)
                if not domain:
                    return False
        return True

    def _holds(self, assignments: Any) -> bool:
        return bool(self.check(*[assignments[x] for x in self.check.names]))

    def _without_weights(self, domains: Any, assignments: Any, forwardcheck: Any) -> bool:
        names = self.check.names
        if all(x in assignments for x in names):
            return self._holds(assignments)
        columns = [[assignments[x]] if x in assignments else domains[x] for x in names]
        if self._product and not self._product.allow(columns):
            return False
        return not forwardcheck or bool(self.forwardCheck(names, domains, assignments))
