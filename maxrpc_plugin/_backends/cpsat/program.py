"""CP-SAT's own model: variables, literals and linear constraints.

All arithmetic is on Python's integers, since that of `ortools` overflows in silence. As in CP-SAT,
a literal is the index of a 0/1 variable, and `~literal` is its negation.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from ..._compile.constraints.linear import Affine, difference
from ..._model import INFINITY

Runs = Sequence[tuple[int, int]]  # Ascending, with gaps between them, and both ends included.


class Untranslatable(Exception):
    """The message says why."""


def constant(value: int) -> Affine:
    return Affine({}, value)


def single(variable: int) -> Affine:
    return Affine({variable: 1})


class Program:
    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.proto: Any = self.model.proto
        self._ends: list[tuple[int, int]] = []
        self._literals: dict[Hashable, int] = {}
        self.true = self.variable([(1, 1)])
        self.false = ~self.true

    def variable(self, runs: Runs) -> int:
        self._ends.append(_checked(runs[0][0], runs[-1][1]))
        self.proto.variables.add().domain.extend([end for run in runs for end in run])
        return len(self._ends) - 1

    def integer(self, low: int, high: int) -> Affine:
        return single(self.variable([(low, high)]))

    def add(self, *enforcement: int) -> Any:
        """A new constraint, which has to hold only if those literals do."""
        constraint = self.proto.constraints.add()
        if enforcement:
            constraint.enforcement_literal.extend(enforcement)
        return constraint

    def bounds(self, number: Affine) -> tuple[int, int]:
        low = high = number.constant
        for x, factor in number.factors.items():
            least, most = self._ends[x]
            low += factor * (least if factor > 0 else most)
            high += factor * (most if factor > 0 else least)
        return low, high

    def plain(self, number: Affine) -> Affine:
        """The same number with at most one variable, which is all that most constraints take."""
        if len(number.factors) < 2:
            return number
        return single(self.column(number))

    def column(self, number: Affine) -> int:
        """A variable that is equal to it."""
        if not number.constant and [*number.factors.values()] == [1]:
            return next(iter(number.factors))
        x = self.variable([self.bounds(number)])
        self.require(difference(number, single(x)), [(0, 0)])
        return x

    def write(self, field: Any, number: Affine) -> None:
        """Into a LinearExpressionProto."""
        _checked(*self.bounds(number))
        _checked(min(number.factors.values(), default=0), max(number.factors.values(), default=0))
        field.vars.extend(list(number.factors))
        field.coeffs.extend(list(number.factors.values()))
        field.offset = _checked(number.constant, number.constant)[0]

    def apply(self, kind: str, operands: Iterable[Affine], low: int, high: int) -> Affine:
        """The result of lin_max, int_prod, int_div or int_mod, which lies within those bounds."""
        operands = list(operands if kind == "lin_max" else map(self.plain, operands))
        result, arguments = self.integer(low, high), getattr(self.add(), kind)
        self.write(arguments.target, result)
        for operand in operands:
            self.write(arguments.exprs.add(), operand)
        return result

    def require(self, number: Affine, runs: Runs, *enforcement: int) -> None:
        inside, outside = self._split(number, runs)
        if not inside:
            self.clause(~literal for literal in enforcement)
        elif outside:
            self._linear(number, inside, enforcement)

    def literal(self, number: Affine, runs: Runs) -> int:
        """It is true if and only if the number lies in one of the runs."""
        inside, outside = self._split(number, runs)
        if not inside or not outside:
            return self.true if inside else self.false
        if len(number.factors) == 1:
            ((x, factor),) = number.factors.items()
            if self._ends[x] == (0, 1):
                holds = [any(a <= value <= b for a, b in inside) for value in (0, factor)]
                return [[self.false, x], [~x, self.true]][holds[0]][holds[1]]
        terms = tuple(number.factors.items())
        if (literal := self._literals.get((terms, *inside))) is None:
            literal = self._literals[(terms, *inside)] = self.variable([(0, 1)])
            self._literals[(terms, *outside)] = ~literal
            self._linear(number, inside, (literal,))
            self._linear(number, outside, (~literal,))
        return literal

    def equals(self, number: Affine, value: int) -> int:
        return self.literal(number, [(value, value)])

    def number(self, literal: int) -> Affine:
        if literal in (self.true, self.false):
            return constant(int(literal == self.true))
        return single(literal) if literal >= 0 else Affine({~literal: -1}, 1)

    def clause(self, literals: Iterable[int]) -> None:
        if self.true not in (literals := list(literals)):
            self.add().bool_or.literals.extend(literals or [self.false])

    def all_of(self, literals: Iterable[int]) -> int:
        parts = sorted(set(literals) - {self.true})
        if self.false in parts or len(parts) < 2:
            return self.false if self.false in parts else parts[0] if parts else self.true
        if (whole := self._literals.get(key := tuple(parts))) is None:
            whole = self._literals[key] = self.variable([(0, 1)])
            self.add(whole).bool_and.literals.extend(parts)
            self.clause([whole, *(~part for part in parts)])
        return whole

    def any_of(self, literals: Iterable[int]) -> int:
        return ~self.all_of(~literal for literal in literals)

    def table(self, columns: Sequence[int], cells: Sequence[int], allowed: bool = True) -> None:
        """`cells` go row by row."""
        if not cells:
            self.clause([self.false if allowed else self.true])
            return
        table = self.add().table
        for x in columns:
            self.write(table.exprs.add(), single(x))
        table.values.extend(cells)
        table.negated = not allowed

    def _split(self, number: Affine, runs: Runs) -> tuple[Runs, Runs]:
        """What the number can be within the runs and outside them, less its constant."""
        (low, high), shift = self.bounds(number), number.constant
        if number.factors:
            _checked(low, high)
        inside, outside, start = [], [], low
        for first, last in runs:
            if (first := max(first, low)) <= (last := min(last, high)):
                inside.append((first - shift, last - shift))
                if start < first:
                    outside.append((start - shift, first - 1 - shift))
                start = last + 1
        return inside, [*outside, (start - shift, high - shift)] if start <= high else outside

    def _linear(self, number: Affine, runs: Runs, enforcement: Sequence[int]) -> None:
        factors = list(number.factors.values())
        _checked(min(runs[0][0], *factors), max(runs[-1][1], *factors))
        linear = self.add(*enforcement).linear
        linear.vars.extend(list(number.factors))
        linear.coeffs.extend(factors)
        linear.domain.extend([end for run in runs for end in run])


def _checked(low: int, high: int) -> tuple[int, int]:
    if low <= -INFINITY or high >= INFINITY:
        raise Untranslatable("its values could pass 2^62")
    return low, high
