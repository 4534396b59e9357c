"""Linear combinations of the kernel's variables, and the truth of bounds on them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from math import gcd
from operator import mul
from typing import NamedTuple

from ..._model import FIRST_SYMBOL, INFINITY, MOST_TO_LIST, Ranges
from ..program import Overflow, Program

_MOST_OFFSET_OF_A_LITERAL = 2**20  # It is added to sums.
_MOST_TERMS_TO_DIFFER = 6  # Beyond this, keeping a sum's bounds is cheaper than adding it up.


class Affine(NamedTuple):
    """A constant, plus each variable times a factor that is not zero."""

    factors: dict[int, int]
    constant: int = 0


class Literal(NamedTuple):
    """A variable with two consecutive values takes one of them."""

    variable: int
    value: int


def combined(parts: Iterable[tuple[int, Affine]], constant: int = 0) -> Affine:
    """The sum of each part times its scale."""
    factors: dict[int, int] = {}
    for scale, (own, offset) in parts:
        constant += scale * offset
        for x, factor in own.items():
            factors[x] = factors.get(x, 0) + scale * factor
    if not all(factors.values()):
        factors = {x: factor for x, factor in factors.items() if factor}
    return Affine(factors, constant)


def difference(left: Affine, right: Affine) -> Affine:
    if not right.factors:
        return Affine(left.factors, left.constant - right.constant)
    return combined(((1, left), (-1, right)))


class LinearCompiler:
    """A test returns its literal, which like tests share. Given a `truth`, it is enforced."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.true, self.false = (Literal(program.constant(1), value) for value in (1, 0))

    def of(self, x: int) -> Affine:
        low = self.program.low[x]
        return Affine({}, low) if low == self.program.high[x] else Affine({x: 1})

    def bounds(self, number: Affine) -> tuple[int, int]:
        low, high = self.program.low, self.program.high
        least = most = number.constant
        for x, factor in number.factors.items():
            least += factor * (low[x] if factor > 0 else high[x])
            most += factor * (high[x] if factor > 0 else low[x])
        return least, most

    def negated(self, literal: Literal) -> Literal:
        x, value = literal
        if x == self.true.variable:
            return Literal(x, 1 - value)
        return Literal(x, self.program.low[x] + self.program.high[x] - value)

    def as_number(self, literal: Literal) -> Affine:
        x, value = literal
        if x == self.true.variable:
            return Affine({}, value)
        return (
            Affine({x: 1}, 1 - value)
            if value == self.program.high[x]
            else Affine({x: -1}, value + 1)
        )

    def variable(self, number: Affine, wants_holes: bool = False) -> int:
        """One that equals the number. With `wants_holes` it is listed if it is small."""
        program, (factors, constant) = self.program, number
        if not factors:
            return program.constant(constant)
        (x, factor), *others = factors.items()
        low, high = self.bounds(number)
        is_listed = wants_holes and high - low < MOST_TO_LIST
        if not others and factor == 1 and not constant and (x in program.values or not is_listed):
            if wants_holes and program.is_small(x):
                program.keep_listed(x)
            return x
        if not others and wants_holes and program.is_small(x):
            return program.image(x, [factor * value + constant for value in program.positions[x]])

        def make() -> int:
            made = (
                program.listed(range(low, high + 1)) if is_listed else program.interval(low, high)
            )
            self.post_sum(self.true, {**factors, made: -1}, -constant, -constant)
            return made

        return program.shared((frozenset(factors.items()), constant, is_listed), make)

    def listed(self, number: Affine, candidates: Sequence[int]) -> int:
        """A listed variable that equals a number which must be one of some ascending values.

        It may have other values too.
        """
        program = self.program
        if not number.factors:
            return program.listed([number.constant])
        (x, factor), *others = number.factors.items()
        if (factor, others, number.constant) == (1, [], 0) and x in program.values:
            program.keep_listed(x)
            return x
        if not others and program.is_small(x):
            return self.variable(number, wants_holes=True)
        low, high = self.bounds(number)
        made = program.listed(
            candidates[bisect_left(candidates, low) : bisect_right(candidates, high)] or [low]
        )
        self.post_sum(self.true, {**number.factors, made: -1}, -number.constant, -number.constant)
        return made

    def post_sum(self, literal: Literal, factors: dict[int, int], low: int, high: int) -> None:
        program = self.program
        reach = sum(map(mul, map(abs, factors.values()), map(program.reach.__getitem__, factors)))
        if reach + max(-low, high, low, -high) >= INFINITY:
            raise Overflow
        if literal == self.false and low == high and 1 < len(factors) <= _MOST_TERMS_TO_DIFFER:
            least, most = self.bounds(Affine(factors))
            if least < low < most:
                program.keep_listed(*filter(program.is_small, factors))
                program.post("sum differs", low, tuple(factors.values()), tuple(factors))
                return
        program.post("linear", literal, low, high, tuple(factors.values()), tuple(factors))

    def imposed(self, literal: Literal, truth: bool | None) -> Literal:
        """Makes a literal that exists already be `truth`, if that is given."""
        if truth is not None and literal != (self.true if truth else self.false):
            x, value = literal if truth else self.negated(literal)
            self.post_sum(self.true, {x: 1}, value, value)
        return literal

    def _reified(
        self, key: Hashable, truth: bool | None, post: Callable[[Literal], object]
    ) -> Literal:
        def make() -> Literal:
            literal = Literal(self.program.interval(0, 1), 1)
            post(literal)
            return literal

        if truth is None:
            return self.program.shared((post.__code__, key), make)
        post(literal := self.true if truth else self.false)
        return literal

    def between(
        self, number: Affine, low: float, high: float, truth: bool | None = None
    ) -> Literal:
        """Either bound may be infinite."""
        (least, most), (factors, constant) = self.bounds(number), number
        if low <= least and most <= high:
            return self.imposed(self.true, truth)
        start, stop = int(max(low, least)) - constant, int(min(high, most)) - constant
        divisor = gcd(*factors.values()) or 1
        start, stop = -(-start // divisor), stop // divisor
        if start > stop:
            return self.imposed(self.false, truth)
        if factors[min(factors)] < 0:
            divisor, start, stop = -divisor, -stop, -start
        if divisor != 1:
            factors = {x: factor // divisor for x, factor in factors.items()}
        if len(factors) == 1:
            return self.member(min(factors), [(start, stop)], truth)
        if truth is None and start < stop:
            least, most = self.bounds(Affine(factors))
            if least < start and stop == most:  # It shares a literal with its negation.
                return self.negated(self.between(Affine(factors), least, start - 1))
        key = frozenset(factors.items()) if truth is None else None, start, stop
        if start == stop and len(factors) == 2 and sum(factors.values()) == 0:
            x, y = sorted(factors)
            if truth is False:
                x, y = map(self._with_holes, (x, y))
            self.program.keep_listed(*filter(self.program.is_small, (x, y)))
            return self._reified(
                key, truth, lambda own: self.program.post("equal", own, x, y, start)
            )
        return self._reified(key, truth, lambda own: self.post_sum(own, factors, start, stop))

    def _with_holes(self, x: int) -> int:
        """For a disequality, which every move of an interval's bounds would wake in vain."""
        has_inside = self.program.high[x] - self.program.low[x] > 1
        return self.variable(Affine({x: 1}), wants_holes=has_inside)

    def among(self, number: Affine, members: Ranges, truth: bool | None = None) -> Literal:
        low, high = self.bounds(number)
        if low <= -INFINITY or high >= INFINITY:
            raise Overflow
        runs = [(max(a, low), min(b, high)) for a, b in members.runs if a <= high and low <= b]
        if len(runs) <= 1:
            return (
                self.between(number, *runs[0], truth) if runs else self.imposed(self.false, truth)
            )
        if len(runs) == 2 and (runs[0][0], runs[1][1]) == (low, high):
            return self.negated(
                self.between(number, runs[0][1] + 1, runs[1][0] - 1, opposite(truth))
            )
        return self.member(self.variable(number, wants_holes=True), runs, truth)

    def member(self, x: int, runs: Sequence[tuple[int, int]], truth: bool | None = None) -> Literal:
        """The runs lie within the bounds of x, and leave some of that out."""
        program, (start, stop) = self.program, runs[0]
        low, high = program.low[x], program.high[x]
        if high == low + 1 and abs(low) < _MOST_OFFSET_OF_A_LITERAL:
            return self.imposed(Literal(x, start), truth)
        if len(runs) == 1 and start == stop and truth is None and program.is_small(x):
            return Literal(program.flag(x, start), 1) if start in program.values[x] else self.false
        if len(runs) == 1 and stop == high:
            return self.negated(self.member(x, [(low, start - 1)], opposite(truth)))
        if len(runs) == 1 and start == low and high < FIRST_SYMBOL:
            return self._reified(
                (x, start, stop), truth, lambda own: self.post_sum(own, {x: 1}, start, stop)
            )
        if program.is_small(x):
            program.keep_listed(x)
        return self._reified(
            (x, *runs), truth, lambda own: program.post("member", own, x, Ranges(runs).borders())
        )

    def any_of(self, literals: Iterable[Literal], truth: bool | None = None) -> Literal:
        return self.between(self.count(dict.fromkeys(literals)), 1, math.inf, truth)

    def all_of(self, literals: Iterable[Literal], truth: bool | None = None) -> Literal:
        return self.negated(self.any_of(map(self.negated, literals), opposite(truth)))

    def count(self, literals: Iterable[Literal]) -> Affine:
        return combined((1, self.as_number(literal)) for literal in literals)


def opposite(truth: bool | None) -> bool | None:
    return None if truth is None else not truth
