"""The relaxations of sums and counts."""

from __future__ import annotations

from ..._model import Cardinality, Count, NValues, WeightedSum, total
from ..tabulators import PredicateTabulator, WeightsTabulator
from .builder import RelaxationBuilder


def weighted_sum(builder: RelaxationBuilder, c: WeightedSum) -> None:
    weights, domains = c.weights, [builder.domains[x] for x in c.scope]
    if any(domain.is_vast for domain in domains):
        _by_its_factors(builder, c)
        return
    listed = weights.listed(domain.values for domain in domains), weights.low, weights.high
    by_weights = WeightsTabulator(*listed)
    tabulator = by_weights if weights.exact else PredicateTabulator(c.function, by_weights)
    builder.relaxations.append(builder.expressions.asked(c.scope, tabulator, *listed))


def _by_its_factors(builder: RelaxationBuilder, c: WeightedSum) -> None:
    """The variables that have a weight for each value count only with their least and most."""
    weights, rows = c.weights, list(zip(c.scope, c.weights.rows.values()))
    lists = [row for _, row in rows if isinstance(row, list)]
    terms = total(("mul", row, ("var", x)) for x, row in rows if isinstance(row, int))
    builder.require(("ge", terms, weights.low - sum(map(max, lists))))
    builder.require(("le", terms, weights.high - sum(map(min, lists))))
    builder.whole &= weights.exact and not lists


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
