"""Parses XCSP3's functional notation."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from maxrpc_plugin._model import FIRST_SYMBOL, Domain, Expression, among, not_among, operator_of

from .document import MOST_NESTING
from .errors import Malformed, Unsupported, excerpt
from .variables import INTEGER, Variables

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
_LOOSE_BRACKET = re.compile(r"\s[\[\].]|[\[.]\s")
_TOKEN = re.compile(r"[(),]|[^\s(),]+")


def atom(token: str, variables: Variables) -> Expression:
    if token in variables.index:
        return "var", variables.index[token]
    if INTEGER.fullmatch(token):
        return number(token)
    if token in variables.symbols:
        return variables.symbols[token]
    if re.fullmatch(r"[+-]?(infinity|\d+(\.\d+|/\d+|\.\.[+-]?\d+))", token):
        raise Unsupported(f"{excerpt(token)} is not an integer")
    return "var", variables.find(token)


def number(token: str) -> int:
    if len(token) > 30 or abs(int(token)) >= FIRST_SYMBOL:
        raise Unsupported(f"the number {excerpt(token)} is beyond 2^61")
    return int(token)


def parse(text: str, variables: Variables, index: Mapping[str, int] | None = None) -> Expression:
    """`index` gives the variables by name, if they are not those of the instance."""
    index = variables.index if index is None else index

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
                calls.append([token.lower()])
                if len(calls) > MOST_NESTING:
                    raise Malformed(f"an expression is nested more than {MOST_NESTING} deep")
            else:
                wants_operand = False
                calls[-1].append(("var", index.get(token)))
                if token not in index:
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
    if "[" not in text or not _LOOSE_BRACKET.search(text):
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
        return (among if operator == "in" else not_among)(_scalar(value), members[1:])
    if operator in ("lt", "le", "ge", "gt") and len(operands) > 2:
        raise Unsupported(f"{operator} has more than two operands")
    return operator, *map(_scalar, operands)


def _scalar(expression: Expression) -> Expression:
    if operator_of(expression) == "set":
        raise Unsupported("it computes with sets")
    return expression


def check_symbols(expression: Any, domains: Sequence[Domain], may_be_symbol: bool = False) -> None:
    """Symbols can only be compared for equality."""
    if isinstance(expression, tuple) and expression[0] != "var":
        for operand in expression[1:]:
            check_symbols(operand, domains, expression[0] in ("eq", "ne", "among"))
    elif not may_be_symbol and (
        domains[expression[1]].is_symbolic
        if isinstance(expression, tuple)
        else isinstance(expression, int) and expression >= FIRST_SYMBOL
    ):
        raise Unsupported("it does arithmetic on symbolic values")
