"""The objective, as an interval for the kernel to minimise."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from ..._model import Cost, Objective
from ..options import Stage
from . import counting
from .expressions import Compiler
from .linear import Affine, combined

# Narrow terms of a `lex` objective share a stage, as digits do a number, up to so many values.
_MOST_VALUES_IN_A_STAGE = 2**12


class CompiledObjective(NamedTuple):
    variable: int
    highest_first: list[int]  # The variables that lower it by being high.
    to_beat: int | None  # The variable is less than this.
    signs: Sequence[int]  # -1 for each number of the cost that is maximised, and otherwise 1.
    # For `lex`: the bounds of each term times its sign, and which terms are in the variable.
    ranges: Sequence[tuple[int, int]] = ()
    terms: range = range(0)

    @property
    def is_last_stage(self) -> bool:
        return self.terms.stop == len(self.ranges)

    def cost_of(self, least: int) -> Cost:
        """The bound on the model's objective, given one on the variable."""
        if not self.ranges:
            return self.signs[0] * least
        digits = [low for low, _ in self.ranges]
        for place in reversed(self.terms):
            low, high = self.ranges[place]
            least, digit = divmod(least, high - low + 1)
            digits[place] += digit
        return tuple(map(mul, self.signs, digits))


def compile_objective(compiler: Compiler, objective: Objective, stage: Stage) -> CompiledObjective:
    sign = -1 if objective.maximize else 1
    if objective.kind == "lex":
        return _lex(compiler, objective, stage)
    if objective.kind == "nValues":
        value = counting.distinct_count(compiler, objective.terms)
    else:
        name = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}[objective.kind]
        value = compiler.defined((name, *objective.terms))
    best = sign * stage.best + stage.keeps_ties if isinstance(stage.best, int) else None
    return CompiledObjective(*_minimised(compiler, combined([(sign, value)]), best), [sign])


def better_if_high(compiler: Compiler, objective: Objective) -> list[int]:
    """The variables that improve a sum by being high."""
    factors = compiler.defined(objective.expression).factors
    return [x for x, factor in factors.items() if (factor > 0) == objective.maximize]


def _lex(compiler: Compiler, objective: Objective, stage: Stage) -> CompiledObjective:
    signs = objective.signs
    terms = [combined([own]) for own in zip(signs, map(compiler.defined, objective.terms))]
    ranges = list(map(compiler.bounds, terms))
    best = [*map(mul, signs, stage.best)] if isinstance(stage.best, tuple) else []
    start = stage.proved
    while start + 1 < len(best) and best[start] == ranges[start][0]:
        start += 1
    for place, value in enumerate(best[:start]):
        compiler.between(terms[place], value, value, True)
        ranges[place] = value, value
    cost, to_beat, values, stop = Affine({}), 0, 1, start
    for term, (low, high) in zip(terms[stop:], ranges[stop:]):
        values *= (size := high - low + 1)
        if values > _MOST_VALUES_IN_A_STAGE and stop > start:
            break
        cost = combined([(size, cost), (1, term)], -low)
        to_beat = size * to_beat + (best[stop] - low if best else 0)
        stop += 1
    minimised = _minimised(compiler, cost, to_beat + stage.keeps_ties if best else None)
    return CompiledObjective(*minimised, signs, ranges, range(start, stop))


def _minimised(
    compiler: Compiler, cost: Affine, to_beat: int | None
) -> tuple[int, list[int], int | None]:
    x = compiler.program.interval(*compiler.bounds(cost))
    compiler.post_sum(compiler.true, {**cost.factors, x: -1}, -cost.constant, -cost.constant)
    if to_beat is not None:
        compiler.between(Affine({x: 1}), -math.inf, to_beat - 1, True)
    return x, [y for y, factor in cost.factors.items() if factor < 0], to_beat
