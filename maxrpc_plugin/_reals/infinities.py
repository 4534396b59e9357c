"""Infinite costs, as finite ones that outweigh all the others.

A cap on the sum makes all solutions with such a cost tie. Once search has one of those, its bound
forbids every infinitely bad tuple, so the answer is infinite only if no other is possible.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import Any

from .._basics import Deadline
from .._model import Expression
from .digits import Digits
from .terms import LongSum, Numbers, Term


class Infinities:
    """`terms` are finite. Their sum is within `ends` unless it stands for an infinite one."""

    def __init__(self, terms: Sequence[Term], maximize: bool, deadline: Deadline) -> None:
        finite = [term._replace(numbers=_finite(term.numbers)) for term in terms]
        self.ends = low, high = LongSum(finite, deadline).ends
        bad = -inf if maximize else inf
        self._has_high, self._has_low = (any(x in t.numbers for t in terms) for x in (inf, -inf))
        step = 2 * (high - low) or abs(high) or 1
        # A bad one also outweighs all the good ones.
        steps = {-bad: step, bad: step * (1 + sum(-bad in term.numbers for term in terms))}
        made: dict[int, Numbers] = {}
        for term in terms:
            if id(numbers := term.numbers) not in made:
                deadline.check()
                least = min(_finite(numbers))
                stand_ins: dict[Any, Any] = {inf: least + steps[inf], -inf: least - steps[-inf]}
                made[id(numbers)] = Numbers(stand_ins.get(own, own) for own in numbers)
        self.terms = [term._replace(numbers=made[id(term.numbers)]) for term in terms]

    @staticmethod
    def are_in(terms: Sequence[Term]) -> bool:
        return any(abs(end) == inf for term in terms for end in term.numbers.ends)

    def capped(self, made: Digits) -> list[Expression]:
        """The digits of the sum of `terms`, with one value for each infinity."""
        low, high = map(Fraction, self.ends)
        if len(made.digits) == 1:
            (digit, worth, _), constant = made.digits[0], made.constant
            digit = ("min", digit, (high - constant) // worth + 1) if self._has_high else digit
            return [("max", digit, -((constant - low) // worth) - 1) if self._has_low else digit]
        digits = [own.expression for own in made.digits]
        if self._has_high:
            is_high = made.at_least(high, True)
            digits = [("if", is_high, own.most, digit) for own, digit in zip(made.digits, digits)]
        if self._has_low:
            digits = [("if", made.at_most(low, True), 0, digit) for digit in digits]
        return digits


def _finite(numbers: Numbers) -> Numbers:
    if max(map(abs, numbers.ends)) != inf:
        return numbers
    return Numbers([own for own in numbers if abs(own) != inf] or [0])
