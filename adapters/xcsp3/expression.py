"""XCSP3's functional notation, parsed into trees of tuples.

An expression is an integer, `("var", index)`, or `(operator, operand, ...)`. Two more operators
exist only inside: `("among", expression, Ranges)` and `("at", expression, Lookup)`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from maxrpc_plugin._ranges import Ranges

from .document import MOST_NESTING
from .errors import Malformed, Unsupported, excerpt
from .variables import FIRST_SYMBOL, Variables

Expression = int | tuple[Any, ...]

_MANY = 2**62
# The least and most operands of each operator.
ARITY = {
    **dict.fromkeys(["neg", "abs", "sqr", "not"], (1, 1)),
    **dict.fromkeys(["sub", "div", "mod", "pow", "dist", "imp", "in", "notin"], (2, 2)),
    **dict.fromkeys(["add", "mul", "min", "max", "and", "or", "xor"], (1, _MANY)),
    **dict.fromkeys(["lt", "le", "ge", "gt", "eq", "ne", "iff"], (2, _MANY)),
    "if": (3, 3),
    "set": (0, _MANY),
}
_TOKEN = re.compile(r"[(),]|[^\s(),]+")
_INTEGER = re.compile(r"[+-]?\d+", re.A)


@dataclass(frozen=True)
class Lookup:
    """Constants, indexed from zero. An index outside them gives the nearest one."""

    values: tuple[int, ...]


def atom(token: str, variables: Variables) -> Expression:
    if token in variables.index:
        return "var", variables.index[token]
    if _INTEGER.fullmatch(token):
        if len(token) > 30 or abs(int(token)) >= FIRST_SYMBOL:
            raise Unsupported(f"the number {excerpt(token)} is beyond 2^61")
        return int(token)
    if token in variables.symbols:
        return variables.symbols[token]
    if re.fullmatch(r"[+-]?(infinity|\d+(\.\d+|/\d+|\.\.[+-]?\d+))", token):
        raise Unsupported(f"{excerpt(token)} is not an integer")
    return "var", variables.find(token)


def parse(text: str, variables: Variables) -> Expression:
    def malformed(problem: str) -> Malformed:
        return Malformed(f"malformed expression {excerpt(text)!r}: {problem}")

    tokens = [*_TOKEN.findall(tighten_brackets(text)), ""]
    calls: list[list[Any]] = [[""]]
    not_understood: Unsupported | None = None  # It waits, since a later fault matters more.
    position, wants_operand = 0, True
    while token := tokens[position]:
        position += 1
        try:
            if token == ")" and len(calls) > 1 and (not wants_operand or len(calls[-1]) == 1):
                call, wants_operand = calls.pop(), False
                calls[-1].append(0)
                least, most = ARITY.get(call[0], (0, _MANY))
                if not least <= len(call) - 1 <= most:
                    raise malformed(f"{call[0]} cannot take {len(call) - 1} operands")
                calls[-1][-1] = _call(*call)
            elif token == "," and len(calls) > 1 and not wants_operand:
                wants_operand = True
            elif token in "()," or not wants_operand:
                raise malformed(f"unexpected {excerpt(token)!r}")
            elif tokens[position] == "(":
                if not token.isidentifier():
                    raise malformed(f"{excerpt(token)!r} is not an operator")
                position += 1
                calls.append([token])
                if len(calls) > MOST_NESTING:
                    raise Malformed(f"an expression is nested more than {MOST_NESTING} deep")
            else:
                wants_operand = False
                calls[-1].append(0)
                calls[-1][-1] = atom(token, variables)
        except Unsupported as reason:
            not_understood = not_understood or reason
    if len(calls) > 1 or wants_operand:
        raise malformed("it ends too soon")
    if not_understood:
        raise not_understood
    return _scalar(calls[0][1])


def tighten_brackets(text: str) -> str:
    """`x [ 0 .. 2 ]` becomes `x[0..2]`."""
    if "[" not in text or not re.search(r"\s[\[\].]|[\[.]\s", text):
        return text
    return re.sub(r" ?(\[|\.\.) ?| (\])", r"\1\2", " ".join(text.split()))


def _call(operator: str, *operands: Expression) -> Expression:
    if operator not in ARITY:
        raise Unsupported(f"the operator {excerpt(operator)} is not known")
    if operator in ("in", "notin"):
        value, members = operands
        if operator_of(members) != "set":
            raise Unsupported(f"{operator} is read only with set(...)")
        assert isinstance(members, tuple)
        inside = among(_scalar(value), members[1:])
        return inside if operator == "in" else ("not", inside)
    if operator in ("lt", "le", "ge", "gt") and len(operands) > 2:
        raise Unsupported(f"{operator} has more than two operands")
    return operator, *map(_scalar, operands)


def _scalar(expression: Expression) -> Expression:
    if operator_of(expression) == "set":
        raise Unsupported("it computes with sets")
    return expression


def operator_of(expression: Expression) -> str:
    return expression[0] if isinstance(expression, tuple) else ""


def among(value: Expression, members: Iterable[Expression]) -> Expression:
    members = list(members)
    constants = [member for member in members if isinstance(member, int)]
    cases = [("eq", value, member) for member in members if not isinstance(member, int)]
    if constants or not cases:
        cases.append(("among", value, Ranges.of(constants)))  # type: ignore[arg-type]
    return any_of(cases)


def any_of(cases: Iterable[Expression]) -> Expression:
    return _fold("or", list(cases), 0)


def all_of(parts: Iterable[Expression]) -> Expression:
    return _fold("and", list(parts), 1)


def total(terms: Iterable[Expression]) -> Expression:
    return _fold("add", list(terms), 0)


def _fold(operator: str, operands: list[Expression], empty: int) -> Expression:
    return empty if not operands else operands[0] if len(operands) == 1 else (operator, *operands)


def normalised(expression: Expression) -> tuple[Expression, tuple[int, ...]]:
    """The expression with its variables numbered 0, 1, ... as they occur, and those variables."""
    slots: dict[int, int] = {}
    return _renamed(expression, lambda x: slots.setdefault(x, len(slots))), tuple(slots)


def _renamed(expression: Any, rename: Callable[[int], int]) -> Any:
    if type(expression) is not tuple:
        return expression
    if expression[0] == "var":
        return "var", rename(expression[1])
    return tuple([_renamed(part, rename) for part in expression])
