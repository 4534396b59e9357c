"""A sum whose factors are exact numbers of any length, and the units in which they are round."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, pairwise
from math import gcd, lcm
from typing import Any, NamedTuple

from .._basics import Deadline

HANDY = 2**40  # A sum that stays below this is as good as one of small integers.
_MOST_DECIMALS, _MOST_DENOMINATOR = 9, 2**22
_ERRORS_IN_A_UNIT = 1000


class Numbers(list[Any]):
    """Never changed. Terms may share them, and then share what is made of them too."""

    @cached_property
    def ends(self) -> tuple[Any, Any]:
        return min(self), max(self)


class Term(NamedTuple):
    """A factor times an expression or, with a scope, the entry of a table."""

    numbers: Numbers  # The factor, or the entries.
    operand: Any  # The expression, or for each combination of positions a place among `numbers`.
    low: int = 1  # The bounds of the expression.
    high: int = 1
    scope: tuple[Any, ...] = ()
    tuples: list[tuple[int, ...]] | None = None  # The combinations, if it has only some.

    @property
    def size(self) -> int:
        return max(1, -self.low, self.high)


class Split(NamedTuple):
    """A sum is `unit` times `rounded`, plus `errors` over the denominator of `unit`."""

    unit: Fraction
    rounded: LongSum
    errors: LongSum


class LongSum:
    """Apart from `in_integers`, it expects integers. Its methods may raise OutOfTime."""

    def __init__(self, terms: Sequence[Term], deadline: Deadline) -> None:
        self.terms, self._deadline = terms, deadline

    def numbers(self) -> Iterator[Any]:
        return chain.from_iterable({id(term.numbers): term.numbers for term in self.terms}.values())

    def mapped(self, change: Callable[[Any], int]) -> LongSum:
        made: dict[int, Numbers] = {}
        for term in self.terms:
            if id(term.numbers) not in made:
                self._deadline.check()
                made[id(term.numbers)] = Numbers(map(change, term.numbers))
        terms = [term._replace(numbers=made[id(term.numbers)]) for term in self.terms]
        return LongSum(terms, self._deadline)

    def in_integers(self) -> tuple[LongSum, Fraction]:
        """The same with the least integers, and what each one of those is worth."""
        scale = lcm(*{number.denominator for number in self.numbers()})
        whole = self.mapped(lambda number: number.numerator * (scale // number.denominator))
        unit = gcd(*whole.numbers()) or 1
        return whole if unit == 1 else whole.mapped(unit.__rfloordiv__), Fraction(unit, scale)

    @cached_property
    def ends(self) -> tuple[int, int]:
        corners = [[n * end for n in t.numbers.ends for end in (t.low, t.high)] for t in self.terms]
        return sum(map(min, corners)), sum(map(max, corners))

    @property
    def spread(self) -> int:
        return self.ends[1] - self.ends[0]

    @property
    def reach(self) -> int:
        """No partial sum is further from zero."""
        return sum(max(map(abs, term.numbers.ends)) * term.size for term in self.terms)

    @property
    def size(self) -> int:
        """The reach with factors of one."""
        return sum(term.size for term in self.terms)

    def split(self, unit: Fraction) -> Split:
        """Into the nearest multiples of a unit, and the rest."""
        p, q = unit.as_integer_ratio()
        rounded = self.mapped(lambda number: (number * q + p // 2) // p)
        return Split(unit, rounded, self.mapped(lambda number: _error(number, p, q)))

    def round_split(self, worth: Fraction) -> Split | None:
        """Into handy numbers, and errors that can only break their ties.

        Floats that have been computed are often like that: 0.1 + 0.2, or a third.
        """
        decimals = (Fraction(1, 10**k) / worth for k in range(_MOST_DECIMALS + 1))
        sample = list(islice(self.numbers(), 8))
        for unit in chain(decimals, self._common_units()):
            p, q = unit.as_integer_ratio()
            is_near = all(_ERRORS_IN_A_UNIT * abs(_error(own, p, q)) < p for own in sample)
            if is_near and unit <= 2 * self.reach and self.reach <= HANDY * unit:
                split = self.split(unit)
                if _ERRORS_IN_A_UNIT * split.errors.spread < p and split.rounded.reach:
                    return split
        return None

    def _common_units(self) -> Iterator[Fraction]:
        """One, if each number is close to a simple fraction of the largest."""
        largest, parts = max(map(abs, self.numbers())), 1
        for number in self.numbers():
            self._deadline.check()
            parts *= (
                Fraction(number * parts, largest).limit_denominator(_MOST_DENOMINATOR).denominator
            )
            if parts > HANDY:
                return
        yield Fraction(largest, parts)

    def split_at_a_gap(self) -> Split | None:
        """Into large numbers, and others that are too small to make up for any step of those."""
        unit, size = 0, self.size
        for large, small in pairwise(
            sorted({abs(own) for own in self.numbers() if own}, reverse=True)
        ):
            if (unit := gcd(unit, large)) > 2 * size * small:
                return self.split(Fraction(unit))
        return None


def _error(number: int, p: int, q: int) -> int:
    return (number * q + p // 2) % p - p // 2
