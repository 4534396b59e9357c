"""Expressions, sums and domains as XCSP3."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from maxrpc_plugin._model import FIRST_SYMBOL, INFINITY, Expression, Ranges

MOST_VALUES_IN_A_TABLE = 100_000  # Solvers list the ranges in a table, so more are an intension.
_MOST_MEMBERS = 1000


class Speller:
    def __init__(self, names: Sequence[Hashable], symbols: Mapping[str, int]) -> None:
        self._names = names
        self._symbols = {code: name for name, code in symbols.items() if code >= FIRST_SYMBOL}

    def intension(self, expression: Expression) -> str:
        return f"<intension> {escape(self.spelt(expression))} </intension>"

    def sum(self, factors: Mapping[Expression, int], operator: str, limit: int) -> str:
        return self.compared("sum", factors, operator, limit)

    def compared(
        self, tag: str, factors: Mapping[Expression, int], operator: str, limit: int
    ) -> str:
        condition = f"<condition> ({operator},{limit}) </condition>"
        return f"<{tag}> {self.terms(factors)} {condition} </{tag}>"

    def terms(self, factors: Mapping[Expression, int]) -> str:
        items = f"<list> {escape(' '.join(map(self.spelt, factors)))} </list>"
        numbers = " ".join(map(str, factors.values()))
        return items if set(factors.values()) == {1} else f"{items} <coeffs> {numbers} </coeffs>"

    def can_spell(self, expression: Any) -> bool:
        """A set has to be listed, and a number to be one that we can read again."""
        if isinstance(expression, Ranges):
            return len(_listed(expression)[1]) <= _MOST_MEMBERS
        if isinstance(expression, int):
            return abs(expression) < FIRST_SYMBOL or expression in self._symbols
        return all(map(self.can_spell, expression[1:]))

    def spelt(self, expression: Any) -> str:
        match expression:
            case int():
                return self._symbols.get(expression, str(expression))
            case ("var", x):
                return str(self._names[x])
            case ("mul", 1, operand):
                return self.spelt(operand)
            case ("among", operand, members):
                name, values = _listed(members)
                return f"{name}({self.spelt(operand)},{self.spelt(('set', *values))})"
        name, *operands = expression
        return f"{name}({','.join(map(self.spelt, operands))})"


def tag(name: str, *contents: object) -> str:
    """The contents are XML already."""
    return f"<{name}> {' '.join(map(str, contents))} </{name}>"


def _listed(members: Ranges) -> tuple[str, Ranges]:
    return ("notin", ~members) if members and members[0] == 1 - INFINITY else ("in", members)


def unary(kept: Sequence[Any], lost: Sequence[Any]) -> Iterator[str]:
    """Constraints on "%0" that leave it only the values that are kept."""
    tag, values = ("supports", kept) if 0 < len(kept) <= len(lost) else ("conflicts", lost)
    if not isinstance(values, Ranges) and isinstance(values[0], int):
        values = Ranges.of(values)
    if not isinstance(values, Ranges) or len(values) <= MOST_VALUES_IN_A_TABLE:
        text = escape(str(values) if isinstance(values, Ranges) else " ".join(values))
        yield f"<extension> <list> %0 </list> <{tag}> {text} </{tag}> </extension>"
        return
    assert isinstance(lost, Ranges)
    if not kept:
        yield f"<intension> lt(%0,{lost[0]}) </intension>"
        return
    for low, high in lost.runs:
        sides = [f"lt(%0,{low})"] * (kept[0] < low) + [f"gt(%0,{high})"] * (high < kept[-1])
        outside = sides[0] if len(sides) == 1 else f"or({','.join(sides)})"
        yield f"<intension> {outside} </intension>"
