"""The objective, as intervals for the kernel to minimise, one after another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from ..._model import Cost, Objective
from . import counting
from .expressions import Compiler
from .linear import Affine, combined

# Narrow terms of a `lex` objective share a rank, as digits do a number, up to so many values.
_MOST_VALUES_IN_A_RANK = 2**12


class Rank(NamedTuple):
    variable: int
    terms: range  # The places of those that it stands for.


class CompiledObjective(NamedTuple):
    ranks: list[Rank]  # Only a `lex` has more than one.
    highest_first: list[int]  # The variables that lower the first by being high.
    signs: Sequence[int]  # -1 for each number of the cost that is maximised, and otherwise 1.
    ranges: Sequence[tuple[int, int]] = ()  # For `lex`: the bounds of each term times its sign.

    def rank_after(self, proved: int) -> int:
        """The first that has more than so many terms, or else the last."""
        later = (r for r, rank in enumerate(self.ranks) if rank.terms.stop > proved)
        return next(later, len(self.ranks) - 1)

    def value_of(self, rank: int, cost: Cost) -> int:
        """What a rank's variable is in a solution of that cost. For `lex`, zero is its least."""
        if isinstance(cost, int):
            return self.signs[0] * cost
        value = 0
        for place in self.ranks[rank].terms:
            low, high = self.ranges[place]
            value = (high - low + 1) * value + self.signs[place] * cost[place] - low
        return value

    def cost_of(self, least: int, rank: int = 0, best: Cost | None = None) -> Cost:
        """The bound on the objective, given one on a rank. Earlier ranks are as in `best`."""
        if not self.ranges:
            return self.signs[0] * least
        terms, digits = self.ranks[rank].terms, [low for low, _ in self.ranges]
        for place in reversed(terms):
            low, high = self.ranges[place]
            least, digit = divmod(least, high - low + 1)
            digits[place] += digit
        settled = best[: terms.start] if isinstance(best, tuple) else ()
        return *settled, *tuple(map(mul, self.signs, digits))[terms.start :]


def compile_objective(compiler: Compiler, objective: Objective) -> CompiledObjective:
    if objective.kind == "lex":
        return _lex(compiler, objective)
    if objective.kind == "nValues":
        value = counting.distinct_count(compiler, objective.terms)
    else:
        name = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}[objective.kind]
        value = compiler.defined((name, *objective.terms))
    sign = -1 if objective.maximize else 1
    cost = combined([(sign, value)])
    return CompiledObjective([Rank(_variable(compiler, cost), range(1))], _lowering(cost), [sign])


def better_if_high(compiler: Compiler, objective: Objective) -> list[int]:
    """The variables that improve a sum by being high."""
    factors = compiler.defined(objective.expression).factors
    return [x for x, factor in factors.items() if (factor > 0) == objective.maximize]


def _lex(compiler: Compiler, objective: Objective) -> CompiledObjective:
    signs = objective.signs
    terms = [combined([own]) for own in zip(signs, map(compiler.defined, objective.terms))]
    ranges = list(map(compiler.bounds, terms))
    costs = list(_as_numbers(terms, ranges))
    ranks = [Rank(_variable(compiler, cost), places) for cost, places in costs]
    return CompiledObjective(ranks, _lowering(costs[0][0]), signs, ranges)


def _as_numbers(
    terms: Sequence[Affine], ranges: Sequence[tuple[int, int]]
) -> Iterator[tuple[Affine, range]]:
    cost, values, start = Affine({}), 1, 0
    for place, (term, (low, high)) in enumerate(zip(terms, ranges)):
        size = high - low + 1
        if values * size > _MOST_VALUES_IN_A_RANK and place > start:
            yield cost, range(start, place)
            cost, values, start = Affine({}), 1, place
        cost, values = combined([(size, cost), (1, term)], -low), values * size
    yield cost, range(start, len(terms))


def _variable(compiler: Compiler, cost: Affine) -> int:
    x = compiler.program.interval(*compiler.bounds(cost))
    compiler.post_sum(compiler.true, {**cost.factors, x: -1}, -cost.constant, -cost.constant)
    return x


def _lowering(cost: Affine) -> list[int]:
    return [x for x, factor in cost.factors.items() if factor < 0]
