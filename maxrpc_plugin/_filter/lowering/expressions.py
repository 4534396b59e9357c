"""Turns an expression that must hold into relaxations. Most constraints go by way of this."""

from __future__ import annotations

from collections.abc import Sequence

from ..._engines.kernel import native_relaxations
from ..._model import Domain, Expression, Ranges
from ..relaxations.base import Derived, Relaxation
from ..relaxations.membership import Contradiction
from ..relaxations.tabulated import Tabulated
from ..tabulators import ExpressionTabulator, Tabulator


class NoRelaxation(Exception):
    """A constraint is ignored. The message says why."""


class ExpressionLowering:
    def __init__(self, domains: Sequence[Domain]) -> None:
        kinds = {domain: _kind(domain) for domain in set(domains)}
        self._kernel = native_relaxations.Lowering(bytes(map(kinds.__getitem__, domains)))
        self._tabulators: dict[int, ExpressionTabulator] = {}

    def tabulator(self, expression: Expression) -> tuple[ExpressionTabulator, tuple[int, ...]]:
        """With its scope. Expressions that differ only in their variables share one."""
        shape, scope = self._kernel.formula(expression)
        return self._tabulator(shape), scope

    def _tabulator(self, shape: int) -> ExpressionTabulator:
        tabulator = self._tabulators.get(shape)
        if tabulator is None:
            tabulator = self._tabulators[shape] = ExpressionTabulator(self._kernel, shape)
        return tabulator

    def relaxations(
        self, expression: Expression, variables: Sequence[int] = ()
    ) -> list[Relaxation]:
        """Its variable i stands for `variables[i]`, if those are given.

        Raises NoRelaxation if a part of it is constant and in doubt.
        """
        relaxations: list[Relaxation] = []
        for shape, scope, derivation, equivalent in self._kernel.pieces(expression, variables):
            if len(scope) > 2:
                relaxations.append(Derived(scope, derivation))
            elif scope:
                relaxations.append(Tabulated(scope, self._tabulator(shape), derivation, equivalent))
            elif not self._holds(shape):
                relaxations.append(Contradiction())
        return relaxations

    def _holds(self, shape: int) -> bool:
        (holds,), doubt = self._kernel.truths(shape, [], lambda: None)
        if doubt:
            raise NoRelaxation("a constant part of it has no agreed value")
        return bool(holds)

    def asked(
        self,
        scope: tuple[int, ...],
        tabulator: Tabulator,
        weights: Sequence[list[int]] = (),
        low: int = 0,
        high: int = 0,
    ) -> Relaxation:
        """The relaxation of tuples that Python is asked about. They may imply bounds on a sum."""
        derivation = self._kernel.asked(scope, id(tabulator), tabulator.effort, weights, low, high)
        return Tabulated(scope, tabulator, derivation)


def _kind(domain: Domain) -> int:
    values = domain.values
    if domain.is_vast:
        return 2
    return isinstance(values, Ranges) and all(low >= 0 and high <= 1 for low, high in values.runs)
