"""The views of sums and counts."""

from __future__ import annotations

from collections.abc import Sequence

from ..._model import Cardinality, Count, Domain, NValues, WeightedSum
from ..tabulators import PredicateTabulator, WeightsTabulator
from ..views.linear import Linear, Term
from ..views.tabulated import Tabulated
from .builder import ViewBuilder


class _Row(tuple[int, ...]):
    """The weights of a variable's values. Equal rows share the relations derived from them."""

    def __call__(self, domains: Sequence[Domain]) -> tuple[int, ...]:
        return self


def weighted_sum(builder: ViewBuilder, c: WeightedSum) -> None:
    rows, low, high, exact = c.weights
    terms = [Term((x,), _Row(row)) for x, row in zip(c.scope, rows.values())]
    by_weights = WeightsTabulator(c.weights)
    tabulator = by_weights if exact else PredicateTabulator(c.function, by_weights)
    builder.views.append(Tabulated(c.scope, tabulator, [Linear(terms, low, high)], exact))


def count(builder: ViewBuilder, c: Count) -> None:
    if len(c.wanted) > 1:
        builder.afford(len(c.items) * len(c.wanted) // 4)
    builder.require_definition(c)


def n_values(builder: ViewBuilder, c: NValues) -> None:
    builder.afford(len(c.items) ** 2 // 2)
    builder.require_definition(c)


def cardinality(builder: ViewBuilder, c: Cardinality) -> None:
    builder.afford(len(c.items) * len(c.wanted))
    builder.require_definition(c)
    # Solvers may also take variable values to be different.
    builder.whole &= all(isinstance(value, int) for value in c.wanted)
