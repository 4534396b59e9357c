"""The constraints that CP-SAT has a global one for, or that have a better form than an expression.

Each function returns False, having posted nothing, if CP-SAT would mean something else.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, pairwise, product
from typing import Any

from ..._compile.constraints.linear import Affine, combined, difference
from ..._model import (
    AllDifferent,
    Channel,
    Circuit,
    Cumulative,
    Domain,
    Element,
    Expression,
    Lex,
    NoOverlap,
    NValues,
    Precedence,
    Ranges,
    rank_of_element,
)
from .expressions import RUNS, Expressions
from .program import constant

_MOST_LITERALS = 1_000_000  # One for each value of each item.


class Globals:
    def __init__(self, expressions: Expressions, domains: Sequence[Domain]) -> None:
        self._expressions, self._domains = expressions, domains
        self._program, self._variables = expressions.program, expressions.variables
        self.by_kind: dict[type, Callable[[Any], bool]] = {
            AllDifferent: self._all_different,
            NValues: self._n_values,
            Element: self._element,
            Channel: self._channel,
            Circuit: self._circuit,
            Lex: self._lex,
            Precedence: self._precedence,
            NoOverlap: self._no_overlap,
            Cumulative: self._cumulative,
        }

    def _numbers(self, items: Sequence[Expression]) -> list[Affine]:
        return [self._program.plain(self._expressions.defined(item)) for item in items]

    def _values_of(self, item: Any, number: Affine) -> Ranges:
        """At least all that it can be."""
        if isinstance(item, tuple) and item[0] == "var" and self._domains[item[1]].is_plain:
            return self._variables.kept[item[1]]
        return Ranges([self._program.bounds(number)])

    def _takers(self, items: Sequence[Expression], but: Sequence[int]) -> list[list[int]] | None:
        """For each value but those, the literals that say that an item takes it."""
        numbers = self._numbers(items)
        values = list(map(self._values_of, items, numbers))
        if sum(map(len, values)) > _MOST_LITERALS:
            return None
        takers: dict[int, list[int]] = {}
        excepted = set(map(self._variables.code, but))
        for number, own in zip(numbers, values):
            for value in own:
                if value not in excepted:
                    takers.setdefault(value, []).append(self._program.equals(number, value))
        return list(takers.values())

    def _all_different(self, c: AllDifferent) -> bool:
        program = self._program
        if c.exceptions:
            for literals in (takers := self._takers(c.items, c.exceptions)) or ():
                count = combined((1, program.number(literal)) for literal in literals)
                program.require(count, [(0, 1)])
            return takers is not None
        scope = [item[1] for item in c.items if isinstance(item, tuple) and item[0] == "var"]
        if all(self._domains[x].is_integer for x in scope):
            numbers = self._numbers(c.items)
        else:
            codes: dict[Hashable, int] = {}
            rows = (
                [codes.setdefault(key, len(codes)) for key in self._domains[x].keys] for x in scope
            )
            numbers = list(map(self._variables.image, scope, rows))
        if len(numbers) > 1:
            different = program.add().all_diff
            for number in numbers:
                program.write(different.exprs.add(), number)
        return True

    def distinct_count(self, items: Sequence[Expression], but: Sequence[int] = ()) -> Affine | None:
        program, takers = self._program, self._takers(items, but)
        if takers is None:
            return None
        return combined([(1, program.number(program.any_of(literals))) for literals in takers])

    def _n_values(self, c: NValues) -> bool:
        if (count := self.distinct_count(c.items, c.exceptions)) is not None:
            self._meet(count, *c.condition)
        return count is not None

    def _meet(self, number: Affine, operator: str, operand: Any, like: Any = ("add",)) -> None:
        """`like` is an expression of the number's kind, which tells whether it is a symbol."""
        if operator == "among":
            self._program.require(number, self._variables.runs(like, operand))
        else:
            limit = self._expressions.defined(operand)
            self._program.require(difference(number, limit), RUNS[operator])

    def _element(self, c: Element) -> bool:
        if not c.indices:
            return False
        place = constant(0)
        for index, axis in zip(map(self._expressions.defined, c.indices), c.axes):
            self._program.require(index, [(axis.start, axis.stop - 1)])
            place = combined([(len(axis), place), (1, index)], -axis.start)
        item = self._expressions.element(place, list(map(self._expressions.defined, c.items)))
        self._meet(item, *c.condition, like=c.items[0])
        for expression in rank_of_element(c):
            self._expressions.require(expression)
        return True

    def _channel(self, c: Channel) -> bool:
        """By literals, since CP-SAT's `inverse` may lose solutions if its variables are linked."""
        if len(c.first.items) != len(c.second.items):
            return False
        program, sides = self._program, []
        for (items, _), (_, values) in ((c.first, c.second), (c.second, c.first)):
            sides.append(numbers := self._numbers(items))
            for number in numbers:
                program.require(number, [(values.start, values.stop - 1)])
        for (i, x), (j, y) in product(zip(c.first.axis, sides[0]), zip(c.second.axis, sides[1])):
            there, back = program.equals(x, j), program.equals(y, i)
            program.clause([~there, back])
            program.clause([there, ~back])
        return True

    def _circuit(self, c: Circuit) -> bool:
        """CP-SAT would also take loops alone, and would pass over a node without arcs."""
        program, (items, axis), arcs = self._program, c.successors, list[tuple[int, int, int]]()
        nodes, moving = Ranges([(axis.start, axis.stop - 1)]), []
        for node, item, number in zip(axis, items, self._numbers(items)):
            program.require(number, nodes.runs)
            heads = {node, *(self._values_of(item, number) & nodes)}
            arcs += [(node - axis.start, h - axis.start, program.equals(number, h)) for h in heads]
            moving.append(~program.equals(number, node))
        program.clause(moving)
        if arcs:
            circuit = program.add().circuit
            for field, column in zip((circuit.tails, circuit.heads, circuit.literals), zip(*arcs)):
                field.extend(column)
        if c.size is not None:
            self._meet(combined((1, program.number(literal)) for literal in moving), "eq", c.size)
        return True

    def _lex(self, c: Lex) -> bool:
        program = self._program
        rows = [list(map(self._expressions.defined, items)) for items in c.lists]
        for xs, ys in pairwise(rows if c.order[0] == "l" else rows[::-1]):
            are_equal = program.true  # So far.
            for gap in map(difference, xs, ys):
                program.require(gap, RUNS["le"], are_equal)
                are_equal = program.all_of([are_equal, program.equals(gap, 0)])
            if c.order[1] == "t":
                program.clause([~are_equal])
        return True

    def _precedence(self, c: Precedence) -> bool:
        if len(c.chain) * len(c.scope) > _MOST_LITERALS:
            return False
        program, word = self._program, list(map(self._variables.value, c.scope))
        is_allowed = [program.true] * len(word)  # The value before has occurred earlier.
        for value in map(self._variables.code, c.chain):
            has_occurred = [program.false]
            for letter, may_be in zip(word, is_allowed):
                program.clause([may_be, ~(is_it := program.equals(letter, value))])
                has_occurred.append(program.any_of([has_occurred[-1], is_it]))
            if c.covered:
                program.clause(has_occurred[-1:])
            is_allowed = has_occurred
        return True

    def _interval(self, start: Affine, size: Affine, *enforcement: int) -> int:
        program = self._program
        end = program.plain(combined([(1, start), (1, size)]))
        interval = program.add(*(own for own in enforcement if own != program.true)).interval
        for field, number in zip((interval.start, interval.size, interval.end), (start, size, end)):
            program.write(field, number)
        return len(program.proto.constraints) - 1

    def _no_overlap(self, c: NoOverlap) -> bool:
        """CP-SAT keeps even an empty box out of the others, so here such a box is absent."""
        program = self._program
        boxes = [(self._numbers(box.origins), self._numbers(box.lengths)) for box in c.boxes]
        lengths = chain.from_iterable(own for _, own in boxes)
        shortest = min((program.bounds(length)[0] for length in lengths), default=-1)
        if shortest < (0 if c.zero_ignored else 1) or len(boxes[0][0]) > 2:
            return False
        intervals = []
        for origins, sizes in boxes:
            is_there = program.all_of([~program.equals(size, 0) for size in sizes])
            intervals.append([self._interval(*own, is_there) for own in zip(origins, sizes)])
        axes, constraint = list(zip(*intervals)), program.add()
        if len(axes) == 1:
            constraint.no_overlap.intervals.extend(axes[0])
        else:
            constraint.no_overlap_2d.x_intervals.extend(axes[0])
            constraint.no_overlap_2d.y_intervals.extend(axes[1])
        return True

    def _cumulative(self, c: Cumulative) -> bool:
        program, (operator, operand) = self._program, c.condition
        tasks = list(map(self._numbers, c.tasks))
        if operator not in ("le", "lt") or any(program.bounds(task[2])[0] < 0 for task in tasks):
            return False
        (capacity,) = self._numbers([operand if operator == "le" else ("sub", operand, 1)])
        program.require(capacity, RUNS["ge"])
        intervals = []
        for start, length, _ in tasks:
            size = self._expressions.greatest([length, constant(0)])
            intervals.append(self._interval(start, size, ~program.equals(size, 0)))
        cumulative = program.add().cumulative
        program.write(cumulative.capacity, capacity)
        cumulative.intervals.extend(intervals)
        for _, _, height in tasks:
            program.write(cumulative.demands.add(), height)
        return True
