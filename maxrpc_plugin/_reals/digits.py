"""A sum that is too long for the kernel, as the digits of a number in some large bases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

from .._basics import Memo
from .._model import MOST_WEIGHT, CostTable, Domain, Expression, total
from .terms import HANDY, LongSum, Term

_MOST_IN_A_DIGIT, _LEAST_BITS_IN_A_DIGIT = 2**48, 16
_MOST_DIGITS = 24  # Each is nested in the next.


class TooLong(Exception):
    """The values are too large, or the factors too far apart, even for that."""


class Digit(NamedTuple):
    expression: Expression  # From 0 to `most`.
    worth: Fraction  # More than all later digits together.
    most: int


class Digits:
    """The sum is `constant` plus each of `digits` times its worth. Making one may raise TooLong."""

    def __init__(self, terms: LongSum, domains: Sequence[Domain]) -> None:
        if terms.size > MOST_WEIGHT // 4:
            raise TooLong
        self.digits: list[Digit] = []
        self.constant = Fraction(0)
        self._domains, self._tables = domains, Memo()
        self._add(terms, Fraction(1))

    def at_most(self, limit: Fraction, is_strict: bool) -> Expression:
        return self._compared("le", "lt", limit - self.constant, is_strict, self.digits)

    def at_least(self, limit: Fraction, is_strict: bool) -> Expression:
        return self._compared("ge", "gt", limit - self.constant, is_strict, self.digits)

    def equal_to(self, wanted: Fraction) -> Expression:
        tests, rest = list[Expression](), wanted - self.constant
        for expression, worth, most in self.digits:
            value, rest = divmod(rest, worth)
            if not 0 <= value <= most:
                return 0
            tests.append(("eq", expression, value))
        return 0 if rest else tests[0] if len(tests) == 1 else ("and", *tests)

    def _compared(
        self, weak: str, strong: str, limit: Fraction, is_strict: bool, digits: Sequence[Digit]
    ) -> Expression:
        """The first digit that differs from the limit's decides."""
        if limit < 0 or limit > sum(own.worth * own.most for own in digits):
            return int((limit < 0) == (weak == "ge"))
        if not digits:
            return int(not is_strict)
        (expression, worth, _), value = digits[0], floor(limit / digits[0].worth)
        on_a_tie = self._compared(weak, strong, limit - value * worth, is_strict, digits[1:])
        if isinstance(on_a_tie, int):
            return weak if on_a_tie else strong, expression, value
        return "and", (weak, expression, value), ("or", (strong, expression, value), on_a_tie)

    def _add(self, terms: LongSum, scale: Fraction) -> None:
        terms, worth = terms.in_integers()
        worth *= scale
        split = terms.round_split(worth) if terms.reach > HANDY else None
        if split := split or (terms.split_at_a_gap() if terms.reach > MOST_WEIGHT else None):
            self._add(split.rounded, worth * split.unit)
            self._add(split.errors, worth / split.unit.denominator)
        else:
            self._add_with_carries(terms, worth)

    def _add_with_carries(self, terms: LongSum, worth: Fraction) -> None:
        digits, carry, most = list[Digit](), list[Expression](), 0
        bases = list(_bases(terms)) if terms.reach > MOST_WEIGHT else []
        if len(self.digits) + len(bases) >= _MOST_DIGITS:
            raise TooLong
        for base in bases:
            part = self._above_its_least(low := terms.mapped(base.__rmod__), carry, worth)
            digits.insert(0, Digit(("mod", part, base), worth, base - 1))
            carry, most = [("div", part, base)], (low.spread + most) // base
            terms, worth = terms.mapped(base.__rfloordiv__), worth * base
        first = Digit(self._above_its_least(terms, carry, worth), worth, terms.spread + most)
        self.digits += first, *digits

    def _above_its_least(
        self, terms: LongSum, carry: Sequence[Expression], worth: Fraction
    ) -> Expression:
        self.constant += worth * terms.ends[0]
        return total([*carry, *filter(None, map(self._spelt, terms.terms)), -terms.ends[0]])

    def _spelt(self, term: Term) -> Expression:
        numbers, operand, _, _, scope, tuples = term
        least, most = numbers.ends
        if least == most:
            return int(least) if scope or not least else ("mul", least, operand)
        domains = [self._domains[x] for x in scope]
        # The memo keeps the numbers, and so their id.
        table, _ = self._tables(
            (id(numbers), id(operand), *domains),
            lambda: (CostTable(domains, [numbers[place] for place in operand], tuples), term),
        )
        return "entry", table, *(("var", x) for x in scope)


def _bases(terms: LongSum) -> Iterator[int]:
    """Of each digit but the first, from the last. The first is then as long as it may be."""
    room = (MOST_WEIGHT // terms.size).bit_length() - 1
    width = max(
        (_MOST_IN_A_DIGIT // terms.size).bit_length() - 1, min(room, _LEAST_BITS_IN_A_DIGIT)
    )
    excess = (terms.reach // max(_MOST_IN_A_DIGIT, terms.size)).bit_length()
    while excess:
        excess -= (bits := (excess - 1) % width + 1)
        yield 2**bits
