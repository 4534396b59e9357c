"""An inequality that the LP implies, and rounding it to numbers that any solver can hold."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import floor, gcd
from typing import NamedTuple

from .._model import Interval

_MOST_MAGNITUDE = 2**28  # Of all terms together. Choco and cosoco compute in 32 bits.
_MOST_SCALE = 840  # Every number up to 8 divides it, so simple fractions stay exact.
_NOISE = Fraction(1, 10**6)


class Inequality(NamedTuple):
    """Its terms add up to at most `limit`."""

    cost: int  # The factor of the objective, or of its negation if that is maximised.
    factors: dict[int, int]  # Of variables.
    weights: dict[int, dict[int, int]]  # For other variables, a term for each value that is left.
    limit: int

    def rounded(self, costs: Interval, bounds: Callable[[int], Interval]) -> Inequality | None:
        """One that it implies, with small numbers. The factor of the cost must be negative.

        Each term is rounded towards its least value, which it has in the LP's solution. So the
        bound on the cost stays, and only the reduced costs get a little smaller.
        """
        size = sum(abs(factor) * max(map(abs, bounds(x))) for x, factor in self.factors.items())
        size += sum(max(own.values()) - min(own.values()) for own in self.weights.values())
        scale = min(_MOST_SCALE, _MOST_MAGNITUDE // (max(map(abs, costs)) + size // -self.cost + 1))
        if not scale:
            return None
        ratio = Fraction(scale, -self.cost)
        limit, factors, weights = self.limit * ratio, {}, {}
        for x, factor in self.factors.items():
            factors[x] = floor(abs(factor) * ratio + _NOISE) * (1 if factor > 0 else -1)
            limit += max((factors[x] - factor * ratio) * end for end in bounds(x))
        for x, own in self.weights.items():
            least = min(own.values())
            weights[x] = {a: floor((weight - least) * ratio + _NOISE) for a, weight in own.items()}
            limit += max(weights[x][a] - weight * ratio for a, weight in own.items())
        divisor = gcd(scale, *factors.values(), *(gcd(*own.values()) for own in weights.values()))
        return Inequality(
            -scale // divisor,
            {x: factor // divisor for x, factor in factors.items() if factor},
            {
                x: {a: weight // divisor for a, weight in own.items()}
                for x, own in weights.items()
                if any(own.values())
            },
            floor(limit) // divisor,
        )
