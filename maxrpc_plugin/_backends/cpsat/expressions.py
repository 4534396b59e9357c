"""Expressions as CP-SAT's variables and literals.

Each new variable is a function of the model's, so that no solution is found twice. An operator that
may be undefined gets a harmless operand there, and adds a literal to the `needs` of the comparison
around it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

from ..._compile.constraints.linear import Affine, combined, difference
from ..._model import INFINITY, LOGICAL, Expression, Ranges, as_truth, flattened, summands
from .program import Program, Runs, Untranslatable, constant, single
from .variables import Variables

_ANY = 4 * INFINITY
# Of the left side less the right.
RUNS: dict[str, Runs] = {
    "lt": [(-_ANY, -1)],
    "le": [(-_ANY, 0)],
    "eq": [(0, 0)],
    "ge": [(0, _ANY)],
    "gt": [(1, _ANY)],
    "ne": [(-_ANY, -1), (1, _ANY)],
}
_MOST_EXPONENT = 64


class Expressions:
    def __init__(self, program: Program, variables: Variables) -> None:
        self.program, self.variables = program, variables
        self._values: dict[Expression, tuple[Affine, list[int]]] = {}
        self._truths: dict[Expression, int] = {}

    def require(self, expression: Expression) -> None:
        program = self.program
        for part in flattened("and", expression):
            match part:
                case (name, left, right) if name in RUNS:
                    program.require(self.defined(("sub", left, right)), RUNS[name])
                case ("among", operand, members):
                    program.require(self.defined(operand), self.variables.runs(operand, members))
                case ("imp", condition, consequence):
                    program.clause([~self.truth(condition), self.truth(consequence)])
                case _:
                    program.clause([self.truth(case) for case in flattened("or", part)])

    def defined(self, expression: Expression) -> Affine:
        """Its value, which it is required to have."""
        needs: list[int] = []
        value = self._value(expression, needs)
        for literal in needs:
            self.program.clause([literal])
        return value

    def truth(self, expression: Expression) -> int:
        if (literal := self._truths.get(expression)) is None:
            literal = self._truths[expression] = self._truth(as_truth(expression))
        return literal

    def _truth(self, expression: Any) -> int:
        program, (name, *operands), needs = self.program, expression, list[int]()
        if name == "among":
            value = self._value(operands[0], needs)
            return program.all_of([*needs, program.literal(value, self.variables.runs(*operands))])
        if name in RUNS:
            values = [self._value(operand, needs) for operand in operands]
            return program.all_of([*needs, *self._compared(name, values)])
        truths = list(map(self.truth, operands))
        match name:
            case "not":
                return ~truths[0]
            case "and":
                return program.all_of(truths)
            case "or":
                return program.any_of(truths)
            case "imp":
                return program.any_of([~truths[0], truths[1]])
            case "iff":
                return program.all_of(~self._either(*pair) for pair in pairwise(truths))
        return reduce(self._either, truths)

    def _compared(self, name: str, values: Sequence[Affine]) -> list[int]:
        pairs = combinations(values, 2) if name == "ne" else pairwise(values)
        return [self.program.literal(difference(*pair), RUNS[name]) for pair in pairs]

    def _either(self, one: int, other: int) -> int:
        number = self.program.number
        return self.program.literal(difference(number(one), number(other)), RUNS["ne"])

    def _value(self, expression: Any, needs: list[int]) -> Affine:
        if isinstance(expression, int):
            return constant(self.variables.code(expression))
        name = expression[0]
        if name == "var":
            return self.variables.value(expression[1])
        if name in LOGICAL:
            return self.program.number(self.truth(expression))
        parts = summands(expression)
        if len(parts) != 1 or parts[0][1] is not expression:
            return combined([(factor, self._value(part, needs)) for factor, part in parts])
        if expression not in self._values:
            own: list[int] = []
            self._values[expression] = self._applied(expression, own), own
        value, own = self._values[expression]
        needs += own
        return value

    def _applied(self, expression: Any, needs: list[int]) -> Affine:
        name, *operands = expression
        if name == "if":
            return self._chosen(self.truth(operands[0]), operands[1], operands[2], needs)
        if name == "at":
            return self._looked_up(self._value(operands[0], needs), operands[1].values)
        if name == "entry":
            return self._entry(operands[0], [x for _, x in operands[1:]])
        values = [self._value(operand, needs) for operand in operands]
        match name:
            case "max":
                return self.greatest(values)
            case "min":
                return _negated(self.greatest(list(map(_negated, values))))
            case "abs" | "dist":
                return self._magnitude(difference(*values) if name == "dist" else values[0])
            case "mul" | "sqr":
                return reduce(self._product, values * 2 if name == "sqr" else values)
            case "pow":
                return self._power(values[0], values[1], needs)
        return self._divided(name, values[0], values[1], needs)

    def greatest(self, values: Sequence[Affine]) -> Affine:
        lows, highs = zip(*map(self.program.bounds, values))
        least = max(lows)
        rivals = [value for value, high in zip(values, highs) if high > least]
        if len(rivals) < 2 and (not rivals or self.program.bounds(rivals[0])[0] == least):
            return rivals[0] if rivals else constant(least)
        floor = [] if any(self.program.bounds(own)[0] == least for own in rivals) else [least]
        return self.program.apply("lin_max", [*rivals, *map(constant, floor)], least, max(highs))

    def _magnitude(self, value: Affine) -> Affine:
        low, high = self.program.bounds(value)
        if low >= 0 or high <= 0:
            return value if low >= 0 else _negated(value)
        return self.program.apply("lin_max", [value, _negated(value)], 0, max(-low, high))

    def _product(self, left: Affine, right: Affine) -> Affine:
        (a, b), (c, d) = self.program.bounds(left), self.program.bounds(right)
        if a == b or c == d:
            return combined([(a, right) if a == b else (c, left)])
        corners = a * c, a * d, b * c, b * d
        low = max(0, min(corners)) if left == right else min(corners)
        return self.program.apply("int_prod", [left, right], low, max(corners))

    def _divided(self, name: str, dividend: Affine, divisor: Affine, needs: list[int]) -> Affine:
        """CP-SAT truncates as we do, but takes only a divisor that is sure to be positive."""
        program = self.program
        needs.append(program.literal(divisor, RUNS["ne"]))
        positive = self.greatest([self._magnitude(divisor), constant(1)])
        if positive.factors:  # It goes by the domain of one variable.
            positive = single(program.column(positive))
        (low, high), (least, most) = program.bounds(dividend), program.bounds(positive)
        low, high = min(low, 0), max(high, 0)
        if name == "mod":
            ends = max(low, 1 - most), min(high, most - 1)
            return program.apply("int_mod", [dividend, positive], *ends)
        quotient = program.apply("int_div", [dividend, positive], -(-low // least), high // least)
        return self._selected(program.literal(divisor, RUNS["lt"]), _negated(quotient), quotient)

    def _power(self, base: Affine, exponent: Affine, needs: list[int]) -> Affine:
        low, high = self.program.bounds(exponent)
        if high > _MOST_EXPONENT:
            raise Untranslatable(f"an exponent could pass {_MOST_EXPONENT}")
        needs.append(self.program.literal(exponent, RUNS["ge"]))
        powers = [constant(1)]
        for _ in range(high):
            powers.append(self._product(powers[-1], base))
        if low == high:
            return powers[-1]
        return self.element(self.greatest([exponent, constant(0)]), powers)

    def _chosen(self, test: int, yes: Expression, no: Expression, needs: list[int]) -> Affine:
        values = []
        for branch, is_other in ((yes, ~test), (no, test)):
            own: list[int] = []
            values.append(self._value(branch, own))
            needs += [self.program.any_of([is_other, literal]) for literal in own]
        return self._selected(test, *values)

    def _selected(self, test: int, yes: Affine, no: Affine) -> Affine:
        program = self.program
        if test in (program.true, program.false):
            return yes if test == program.true else no
        if not (gap := difference(yes, no)).factors:
            return combined([(1, no), (gap.constant, program.number(test))])
        ends = *program.bounds(yes), *program.bounds(no)
        result = program.integer(min(ends), max(ends))
        program.require(difference(result, yes), RUNS["eq"], test)
        program.require(difference(result, no), RUNS["eq"], ~test)
        return result

    def element(self, index: Affine, items: Sequence[Affine]) -> Affine:
        """The index, from 0, is required to be that of an item."""
        program = self.program
        lows, highs = zip(*map(program.bounds, items))
        result = program.integer(min(lows), max(highs))
        program.require(index, [(0, len(items) - 1)])
        index, items = program.plain(index), list(map(program.plain, items))
        element = program.add().element
        program.write(element.linear_index, index)
        program.write(element.linear_target, result)
        for item in items:
            program.write(element.exprs.add(), item)
        return result

    def _looked_up(self, index: Affine, values: Sequence[int]) -> Affine:
        not_below = self.greatest([index, constant(0)])
        within = _negated(self.greatest([_negated(not_below), constant(1 - len(values))]))
        return self.element(within, list(map(constant, values)))

    def _entry(self, costs: Any, scope: Sequence[int]) -> Affine:
        numbers = [{a: number for number, a in self.variables.choices(x)} for x in scope]
        rows = [
            (list(map(dict.__getitem__, numbers, positions)), entry)
            for positions, entry in costs.rows(list(map(list, numbers)))
        ]
        cost = self.program.variable(Ranges.of(own for _, own in rows).runs or [(0, 0)])
        columns = [*(self.variables.columns[x] for x in scope), cost]
        self.program.table(columns, [cell for row, own in rows for cell in (*row, own)])
        return single(cost)


def _negated(value: Affine) -> Affine:
    return combined([(-1, value)])
