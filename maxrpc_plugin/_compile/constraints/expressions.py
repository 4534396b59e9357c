"""Takes expressions apart. Parts that are the same, anywhere in the model, are made once."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ..._model import (
    COMPARISON_BOUNDS,
    COMPARISONS,
    LOGICAL,
    Condition,
    Constraint,
    Expression,
    Formula,
    definition,
    flattened,
    normalised,
    operator_of,
    operators_in,
    partial_operands,
    substituted,
    summands,
    variables_in,
)
from ..program import Overflow, Program
from .arithmetic import ArithmeticCompiler
from .factoring import factored
from .linear import Affine, Literal, combined, difference, opposite
from .tabulation import Tabulation, gains_from_a_table

_SUMS = {"add", "sub", "neg", "mul"}
_PRODUCTS = {"mul", "sqr", "pow"}
_MOST_OF_CAPPED_PRODUCTS = 2**59


class _Part(NamedTuple):
    """Of a formula that is a conjunction."""

    shape: Expression
    places: tuple[int, ...]  # Of its variables, among the formula's.
    wants_a_table: bool


class Compiler(ArithmeticCompiler):
    def __init__(self, program: Program, caps_products: bool = False) -> None:
        """If it `caps_products`, one that is compared with a modest number may be of any size."""
        super().__init__(program)
        self.caps_products = caps_products
        self.domains = program.work.domains
        self.may_be_undefined = False  # Set whenever such an expression is met.
        self._tabulation = Tabulation(program)
        # What must be true for the numbers since the nearest enclosing comparison to be defined.
        self._needs: list[Literal] = []
        self._variables: dict[int, Affine] = {}
        self._tests: dict[Expression, Literal] = {}
        self._parts: dict[Formula, list[_Part]] = {}
        self._values: dict[Expression, tuple[Affine, list[Literal]]] = {}

    def require(self, formula: Formula, variables: Sequence[int]) -> None:
        if formula not in self._parts:
            self._parts[formula] = [
                _Part(*normalised(part), gains_from_a_table(part))
                for part in flattened("and", formula.shape)
            ]
        for shape, places, wants_a_table in self._parts[formula]:
            scope = [variables[place] for place in places]
            if not (wants_a_table and self._tabulation.require(shape, scope)):
                self.test(substituted(shape, [("var", x) for x in scope].__getitem__), True)

    def require_definition(self, c: Constraint) -> None:
        self.require_defined(c.operands())
        for expression in definition(c, self.domains):
            self.test(expression, True)

    def require_defined(self, operands: Iterable[Any]) -> None:
        """They may lie in lists and conditions."""
        for operand in partial_operands(operands):
            self.defined(operand)

    def defined(self, expression: Expression) -> Affine:
        """The value of an expression that must have one."""
        if isinstance(expression, int) or expression[0] == "var":
            return self._number(expression)
        number, needs = self._with_needs([expression])
        for literal in needs:
            self.imposed(literal, True)
        return number[0]

    def variables(self, items: Iterable[Expression], wants_holes: bool = False) -> list[int]:
        return [self.variable(self.defined(item), wants_holes) for item in items]

    def meet(self, number: Affine, condition: Condition) -> None:
        """Requires a number to meet a condition."""
        name, operand = condition
        if name == "among":
            self.among(number, operand, True)
        else:
            self._compare(name, number, self.defined(operand), True)

    def test(self, expression: Any, truth: bool | None = None) -> Literal:
        if truth is not None:
            return self._test(expression, truth)
        if expression not in self._tests:
            self._tests[expression] = self._test(expression, None)
        return self._tests[expression]

    def _test(self, expression: Any, truth: bool | None) -> Literal:
        if operator_of(expression) not in LOGICAL:
            expression = "ne", expression, 0
        name, *operands = expression
        if name == "among" or name in COMPARISONS:
            return self._comparison(name, operands, truth)
        if name == "not":
            return self.negated(self.test(operands[0], opposite(truth)))
        if truth is (name == "and") and name in ("and", "or"):
            return [self.test(operand, truth) for operand in operands][-1]
        if name in ("and", "or"):
            operands = list(flattened(name, expression))
        return self.connect(name, list(map(self.test, operands)), truth)

    def connect(self, name: str, tests: Sequence[Literal], truth: bool | None = None) -> Literal:
        """Joins literals by a logical operator, or by `if`."""
        if name in ("and", "or"):
            return (self.all_of if name == "and" else self.any_of)(tests, truth)
        if name == "not":
            return self.imposed(self.negated(tests[0]), truth)
        if name == "if":
            cases = [self.negated(tests[0]), tests[1]], [tests[0], tests[2]]
            return self.all_of([self.any_of(case, truth or None) for case in cases], truth)
        if name == "imp":
            return self.any_of([self.negated(tests[0]), tests[1]], truth)
        if name == "iff":
            return self._compare_all("eq", list(map(self.as_number, tests)), truth)
        odd = reduce(
            lambda a, b: self._compare("ne", self.as_number(a), self.as_number(b), None), tests
        )
        return self.imposed(odd, truth)

    def _comparison(self, name: str, operands: Sequence[Any], truth: bool | None) -> Literal:
        if self.caps_products and name != "among" and len(operands) == 2:
            numbers, needs = self._with_needs([("sub", *operands), 0], self._keeping_its_sign)
        else:
            numbers, needs = self._with_needs(operands[:1] if name == "among" else operands)
        own = None if needs and not truth else truth
        if name == "among":
            literal = self.among(numbers[0], operands[1], own)
        else:
            literal = self._compare_all(name, numbers, own)
        return self.all_of([literal, *needs], truth) if needs else literal

    def _compare_all(self, name: str, numbers: Sequence[Affine], truth: bool | None) -> Literal:
        if len(numbers) == 2:
            return self._compare(name, numbers[0], numbers[1], truth)
        pairs = combinations(numbers, 2) if name == "ne" else pairwise(numbers)
        return self.all_of([self._compare(name, a, b, truth or None) for a, b in pairs], truth)

    def _compare(self, name: str, left: Affine, right: Affine, truth: bool | None) -> Literal:
        if name == "ne":
            return self.negated(self.between(difference(left, right), 0, 0, opposite(truth)))
        return self.between(difference(left, right), *COMPARISON_BOUNDS[name], truth)

    def _with_needs(
        self, expressions: Iterable[Any], number: Callable[[Any], Affine] | None = None
    ) -> tuple[list[Affine], list[Literal]]:
        outer, self._needs = self._needs, []
        try:
            return list(map(number or self._number, expressions)), self._needs
        finally:
            self._needs = outer

    def _keeping_its_sign(self, expression: Expression) -> Affine:
        """A sum whose products are capped. Those that reach the cap must outweigh all the rest."""
        parts = summands(expression)
        cap = _MOST_OF_CAPPED_PRODUCTS // sum(abs(factor) or 1 for factor, _ in parts) or 1
        capped, rest = list[Affine](), list[Affine]()
        for factor, part in parts:
            number = self._capped(part, cap)
            is_product = operator_of(part) in _PRODUCTS
            may_reach = is_product and max(map(abs, self.bounds(number))) >= cap
            (capped if may_reach else rest).append(combined([(factor, number)]))
        ends = [end for number in capped for end in self.bounds(number)]
        may_cancel = len(capped) > 1 and min(ends) < 0 < max(ends)
        others = combined((1, number) for number in rest)
        if may_cancel or (capped and max(map(abs, self.bounds(others))) >= cap):
            raise Overflow
        return combined((1, number) for number in (*capped, others))

    def _capped(self, expression: Any, cap: int) -> Affine:
        if (name := operator_of(expression)) not in _PRODUCTS:
            return self._number(expression)
        _, *operands = expression
        if name == "pow":
            base, exponent = self._capped(operands[0], cap), self._number(operands[1])
            number, is_defined = self.power(base, exponent, cap)
            self._need(is_defined)
            return number
        numbers = [self._capped(operand, cap) for operand in operands] * (2 if name == "sqr" else 1)
        return reduce(partial(self.product, cap=cap), numbers)

    def _number(self, expression: Any) -> Affine:
        if isinstance(expression, int):
            return Affine({}, expression)
        if expression[0] == "var":
            if (x := expression[1]) not in self._variables:
                self._variables[x] = self.of(self.program.number(x))
            return self._variables[x]
        if expression[0] in _SUMS and (parts := summands(expression))[0][1] is not expression:
            parts = factored(parts, self._is_wide)
            return combined([(factor, self._number(part)) for factor, part in parts])
        if expression not in self._values:
            outer, self._needs = self._needs, []
            self._values[expression] = self._operation(expression), self._needs
            self._needs = outer
        number, needs = self._values[expression]
        self._needs += needs
        return number

    def _is_wide(self, x: int) -> bool:
        return x >= len(self.domains) or self.domains[x].is_vast

    def _operation(self, expression: Any) -> Affine:
        name, *operands = expression
        if name in LOGICAL:
            return self.as_number(self.test(expression))
        if name == "entry":
            return self.of(self._tabulation.entry(operands[0], variables_in(operands[1:])))
        has_entries = name in ("div", "mod", "if") and "entry" in operators_in(expression)
        may_be_a_table = name not in ("min", "max") and not has_entries
        if may_be_a_table and (x := self._tabulation.value(expression)) is not None:
            return self.of(x)
        if name == "if":
            return self._if(self.test(operands[0]), operands[1], operands[2])
        if name == "at":
            return self._at(self._number(operands[0]), operands[1].values)
        numbers = list(map(self._number, operands))
        first, last = numbers[0], numbers[-1]
        match name:
            case "min" | "max":
                return self.extremum(name, numbers)
            case "abs" | "dist":
                return self.absolute(first if name == "abs" else difference(first, last))
            case "sqr" | "mul":
                return reduce(self.product, numbers * 2 if name == "sqr" else numbers)
            case "pow":
                number, is_defined = self.power(first, last)
            case _:
                quotient, remainder, is_defined = self.program.shared(
                    tuple(operands), lambda: self.division(first, last)
                )
                number = quotient if name == "div" else remainder
        self._need(is_defined)
        return number

    def _if(self, condition: Literal, yes: Expression, no: Expression) -> Affine:
        numbers = []
        for branch, is_skipped in ((yes, self.negated(condition)), (no, condition)):
            (number,), needs = self._with_needs([branch])
            numbers.append(number)
            for literal in needs:
                self._need(self.any_of([is_skipped, literal]))
        return self.choice(condition, numbers[0], numbers[1])

    def _at(self, index: Affine, entries: Sequence[int]) -> Affine:
        last, (low, high) = len(entries) - 1, self.bounds(index)
        index = self.extremum("max", [index, Affine({}, 0)]) if low < 0 else index
        index = self.extremum("min", [index, Affine({}, last)]) if high > last else index
        x = self.listed(index, range(len(entries)))
        images = [entries[max(0, min(place, last))] for place in self.program.positions[x]]
        return self.of(self.program.image(x, images))

    def _need(self, literal: Literal) -> None:
        if literal != self.true:
            self._needs.append(literal)
            self.may_be_undefined = True
