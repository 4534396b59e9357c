"""The relaxations of sums and counts."""

from __future__ import annotations

from ..._model import Cardinality, Count, NValues, WeightedSum
from ..tabulators import PredicateTabulator, WeightsTabulator
from .builder import RelaxationBuilder


def weighted_sum(builder: RelaxationBuilder, c: WeightedSum) -> None:
    by_weights = WeightsTabulator(c.weights)
    tabulator = by_weights if c.weights.exact else PredicateTabulator(c.function, by_weights)
    builder.relaxations.append(builder.expressions.asked(c.scope, tabulator, c.weights))


def count(builder: RelaxationBuilder, c: Count) -> None:
    if len(c.wanted) > 1:
        builder.afford(len(c.items) * len(c.wanted) // 4)
    builder.require_definition(c)


def n_values(builder: RelaxationBuilder, c: NValues) -> None:
    builder.afford(len(c.items) ** 2 // 2)
    builder.require_definition(c)


def cardinality(builder: RelaxationBuilder, c: Cardinality) -> None:
    builder.afford(len(c.items) * len(c.wanted))
    builder.require_definition(c)
    # Solvers may also take variable values to be different.
    builder.whole &= all(isinstance(value, int) for value in c.wanted)
