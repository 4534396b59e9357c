"""Integer expressions, as trees of tuples.

An expression is an integer, `("var", index)`, or `(operator, operand, ...)` with the operators of
XCSP3. There are three more: `("among", expression, Ranges)`, `("at", expression, Lookup)` and, only
in an objective, `("entry", CostTable, variable, ...)`.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from .ranges import INFINITY, Ranges

Expression = int | tuple[Any, ...]
COMPARISONS = ("lt", "le", "ge", "gt", "eq", "ne")
OPPOSITES = {"lt": "ge", "le": "gt", "ge": "lt", "gt": "le", "eq": "ne", "ne": "eq"}
# The bounds that a comparison puts on its left side less its right. `ne` puts none.
COMPARISON_BOUNDS = {
    "lt": (-math.inf, -1),
    "le": (-math.inf, 0),
    "eq": (0, 0),
    "ge": (0, math.inf),
    "gt": (1, math.inf),
}
# The operators whose value is 0 or 1.
LOGICAL = dict.fromkeys([*COMPARISONS, "among", "not", "and", "or", "xor", "iff", "imp"])
_PARTIAL = {"div", "mod", "pow"}  # They may have no value.
_NESTS = tuple, list


class Lookup:
    """Constants, indexed from zero. An index outside them gives the nearest one."""

    __slots__ = ("values",)

    def __init__(self, values: tuple[int, ...]) -> None:
        self.values = values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lookup) and self.values == other.values

    def __hash__(self) -> int:
        return hash(self.values)


class Condition(NamedTuple):
    """A comparison with an expression, or "among" with some Ranges."""

    operator: str
    operand: Any

    def on(self, value: Expression) -> Expression:
        return self.operator, value, self.operand


def operator_of(expression: Expression) -> str:
    return expression[0] if isinstance(expression, tuple) else ""


def span(axis: range) -> Ranges:
    return Ranges([(axis.start, axis.stop - 1)])


def among(value: Expression, members: Iterable[Expression]) -> Expression:
    return any_of(_memberships(value, members, True))


def not_among(value: Expression, members: Iterable[Expression]) -> Expression:
    """Unlike the negation of `among`, it is false where `value` is undefined."""
    return all_of(_memberships(value, members, False))


def _memberships(
    value: Expression, members: Iterable[Expression], inside: bool
) -> list[Expression]:
    members = list(members)
    constants = Ranges.of(member for member in members if isinstance(member, int))
    tests: list[Expression] = [
        ("eq" if inside else "ne", value, member)
        for member in members
        if not isinstance(member, int)
    ]
    if constants or not tests:
        tests.append(("among", value, constants if inside else ~constants))
    return tests


def any_of(cases: Iterable[Expression]) -> Expression:
    return _fold("or", list(cases), 0)


def all_of(parts: Iterable[Expression]) -> Expression:
    return _fold("and", list(parts), 1)


def total(terms: Iterable[Expression]) -> Expression:
    return _fold("add", list(terms), 0)


def _fold(operator: str, operands: list[Expression], empty: int) -> Expression:
    return empty if not operands else operands[0] if len(operands) == 1 else (operator, *operands)


def variables_in(parts: Iterable[Any]) -> list[int]:
    """Each occurrence in some expressions, which may lie in lists and conditions."""
    found = []
    for part in parts:
        if isinstance(part, _NESTS) and part:
            if part[0] == "var":
                found.append(part[1])
            else:
                found += variables_in(part)
    return found


def operators_in(expression: Any) -> Iterator[str]:
    if type(expression) is tuple:
        yield expression[0]
        for operand in expression[1:]:
            yield from operators_in(operand)


def entries_in(expression: Any) -> Iterator[Expression]:
    if type(expression) is tuple and expression[0] == "entry":
        yield expression
    elif type(expression) is tuple:
        for operand in expression[1:]:
            yield from entries_in(operand)


def partial_operands(operands: Iterable[Any]) -> Iterator[Expression]:
    """Those that may have no value. They may lie in lists and conditions."""
    for operand in operands:
        if type(operand) is tuple and operand and isinstance(operand[0], str):
            if operand[0] != "var" and not _PARTIAL.isdisjoint(operators_in(operand)):
                yield operand
        elif isinstance(operand, _NESTS):
            yield from partial_operands(operand)


def normalised(expression: Expression) -> tuple[Expression, tuple[int, ...]]:
    """The expression with its variables numbered 0, 1, ... as they occur, and those variables."""
    slots: dict[int, int] = {}

    def renumbered(part: Any) -> Any:
        if part[0] == "var":
            return "var", slots.setdefault(part[1], len(slots))
        return tuple([renumbered(own) if type(own) is tuple else own for own in part])

    return renumbered(expression) if type(expression) is tuple else expression, tuple(slots)


def substituted(expression: Any, replacement: Callable[[int], Expression]) -> Any:
    if type(expression) is not tuple:
        return expression
    if expression[0] == "var":
        return replacement(expression[1])
    return tuple([substituted(p, replacement) if type(p) is tuple else p for p in expression])


def flattened(operator: str, expression: Any) -> Iterator[Expression]:
    """The operands of nested applications of `and` or `or`, with negations pushed in."""
    dual = "or" if operator == "and" else "and"
    match expression:
        case (name, *operands) if name == operator:
            for operand in operands:
                yield from flattened(operator, operand)
        case ("not", (name, *operands)) if name == dual:
            for operand in operands:
                yield from flattened(operator, ("not", operand))
        case _:
            yield expression


def summands(expression: Any, factor: int = 1) -> list[tuple[int, Expression]]:
    """The parts of a sum, each with its constant factor."""
    match expression:
        case ("add", *operands):
            parts: list[tuple[int, Expression]] = []
            for own in operands:
                is_plain = isinstance(own, int) or own[0] == "var"
                parts += [(factor, own)] if is_plain else summands(own, factor)
            return parts
        case ("sub", left, right):
            return summands(left, factor) + summands(right, -factor)
        case ("neg", operand):
            return summands(operand, -factor)
        case ("mul", int(scale), operand) | ("mul", operand, int(scale)) if (
            abs(factor * scale) < INFINITY
        ):
            return summands(operand, factor * scale)
    return [(factor, expression)]


def linear(
    expression: Expression, atom: Callable[[Expression], Expression] = lambda term: term
) -> tuple[dict[Expression, int], int]:
    """What `atom` makes of each of its terms, with the factor of that, and a constant."""
    factors, constant = dict[Expression, int](), 0
    for factor, part in summands(expression):
        if isinstance(term := atom(part), int):
            constant += factor * term
        else:
            factors[term] = factors.get(term, 0) + factor
    return {term: factor for term, factor in factors.items() if factor}, constant
