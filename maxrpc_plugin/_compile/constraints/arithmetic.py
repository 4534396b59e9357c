"""The operators that are not linear, each as an auxiliary variable and a few propagators."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ..._model import INFINITY, MOST_TO_LIST, Ranges
from ..program import Overflow
from .linear import Affine, LinearCompiler, Literal, combined, difference

_MOST_EXPONENT = 62
NO_CAP = INFINITY - 1


class ArithmeticCompiler(LinearCompiler):
    """An operator that may be undefined also returns the literal that says it is defined."""

    def product(self, a: Affine, b: Affine, cap: int | None = None) -> Affine:
        """Given a `cap`, a product that is further from zero has that for its magnitude."""
        corners = [p * q for p in self.bounds(a) for q in self.bounds(b)]
        low, high = min(corners), max(corners)
        if cap is None or max(-low, high) < cap:
            if not a.factors or not b.factors:
                return combined([(b.constant, a) if a.factors else (a.constant, b)])
            cap = NO_CAP
        else:
            low, high = (max(-cap, min(cap, end)) for end in (low, high))
            if low == high:
                return Affine({}, low)
        program, (x, y) = self.program, sorted(map(self.variable, (a, b)))

        def make() -> int:
            z = program.interval(max(0, low) if x == y else low, high)
            program.post("product", x, y, z, cap)
            return z

        return self.of(program.shared((x, y, cap), make))

    def extremum(self, name: str, items: Sequence[Affine], result: int | None = None) -> Affine:
        """`name` is "min" or "max"."""
        if result is None:
            lows, highs = zip(*map(self.bounds, items))
            best = min if name == "min" else max
            result = self.program.interval(best(lows), best(highs))
        if any(abs(end) >= INFINITY for item in items for end in self.bounds(item)):
            raise Overflow
        variables = [self.variable(Affine(item.factors)) for item in items]
        self.program.post(name, result, [item.constant for item in items], variables)
        return self.of(result)

    def absolute(self, a: Affine) -> Affine:
        low, high = self.bounds(a)
        if low >= 0 or high <= 0:
            return combined([(1 if low >= 0 else -1, a)])
        x = self.variable(a)

        def make() -> Affine:
            size = self.program.interval(0, max(-low, high))
            return self.extremum("max", [self.of(x), Affine({x: -1})], size)

        return self.program.shared(x, make)

    def element(
        self, index: Affine, items: Mapping[int, Affine], result: int | None = None
    ) -> Affine:
        """The keys of `items` ascend. The index is made to be one of them."""
        program = self.program
        self.among(index, Ranges.of(items), True)
        if not index.factors:
            picked = items.get(index.constant, Affine({}))
            if result is not None:
                self.between(difference(picked, self.of(result)), 0, 0, True)
            return picked
        x = self.listed(index, list(items))
        left = [items[value] for value in program.values[x] if value in items] or [Affine({})]
        by_position = [items.get(value, left[0]) for value in program.positions[x]]
        if not any(item.factors for item in by_position):
            return self.of(program.image(x, [item.constant for item in by_position], result))
        if result is None:
            lows, highs = zip(*map(self.bounds, left))
            low, high = min(lows), max(highs)
            is_small = high - low < MOST_TO_LIST
            result = (
                program.listed(range(low, high + 1)) if is_small else program.interval(low, high)
            )
        program.keep_listed(*filter(program.is_small, [result]))
        program.post(
            "element", x, result, [self.variable(item, wants_holes=True) for item in by_position]
        )
        return self.of(result)

    def lookup(
        self, index: Affine, keys: range, entries: Sequence[int], result: int | None
    ) -> Affine:
        """An `element` of integers. It is quick if the index has just those keys."""
        program = self.program
        for x in index.factors:
            if index == self.of(x) and program.positions.get(x) == keys:
                return self.of(program.image(x, entries, result))
        return self.element(
            index, {key: Affine({}, own) for key, own in zip(keys, entries)}, result
        )

    def choice(self, condition: Literal, yes: Affine, no: Affine) -> Affine:
        flag = self.as_number(condition)
        if not yes.factors and not no.factors:
            return combined([(yes.constant - no.constant, flag)], no.constant)
        return self.element(flag, {0: no, 1: yes})

    def division(self, a: Affine, b: Affine) -> tuple[Affine, Affine, Literal]:
        """The quotient, truncated toward zero, and the remainder."""
        program, is_defined = self.program, self.negated(self.between(b, 0, 0))
        divisor = self.choice(is_defined, b, Affine({}, 1))
        (low, high), (first, last) = self.bounds(a), self.bounds(divisor)
        reach, smallest, largest = max(-low, high), max(first, -last), max(-first, last)
        most, is_natural = reach // max(1, smallest), low >= 0 and first >= 0
        # Through an absolute value, bounds could creep on both sides of zero, with no one cycle.
        is_positive = self.between(divisor, 1, math.inf)
        quotient = self.of(program.interval(0 if is_natural else -most, most))
        below = max(0, largest - 1)
        remainder = self.of(program.interval(max(min(low, 0), -below), min(max(high, 0), below)))
        rest = difference(a, remainder)
        if divisor.factors:
            program.post("product", *map(self.variable, (quotient, divisor, rest)), NO_CAP)
        else:
            self.between(difference(rest, self.product(quotient, divisor)), 0, 0, True)
        for sign in (1, -1):
            signed = combined([(sign, remainder)])
            for side, is_excused in ((1, self.negated(is_positive)), (-1, is_positive)):
                room = combined([(side, divisor), (-1, signed)])
                if is_excused == self.false:
                    self.between(room, 1, math.inf, True)
                elif is_excused != self.true:
                    self.any_of([is_excused, self.between(room, 1, math.inf)], True)
            has_sign = self.between(combined([(sign, a)]), 1, math.inf)
            self.any_of([has_sign, self.between(signed, -math.inf, 0)], True)
        return quotient, remainder, is_defined

    def power(
        self, base: Affine, exponent: Affine, cap: int | None = None
    ) -> tuple[Affine, Literal]:
        is_defined = self.between(exponent, 0, math.inf)
        exponent = self.choice(is_defined, exponent, Affine({}))
        (low, high), (least, most) = self.bounds(base), self.bounds(exponent)
        if most > _MOST_EXPONENT:
            is_unit = max(-low, high) <= 1
            if cap is None and not is_unit:
                raise Overflow
            # From some exponent on, it only matters whether that is odd or even.
            last_exact = 0 if is_unit else _MOST_EXPONENT
            parity = self.division(exponent, Affine({}, 2))[1]
            beyond = difference(Affine({}, last_exact + 2), parity)
            exponent = self.choice(self.between(exponent, 0, last_exact), exponent, beyond)
            least, most = 0, last_exact + 2
        powers = [Affine({}, 1), base]
        for n in range(2, most + 1):
            powers.append(self.product(powers[n // 2], powers[n - n // 2], cap))
        items = {n: powers[n] for n in range(max(0, least), most + 1)}
        return self.element(exponent, items), is_defined
