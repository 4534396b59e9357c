"""What level `optimal` knows of the objective, as XCSP3 constraints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from maxrpc_plugin._model import (
    INFINITY,
    Cost,
    Expression,
    Objective,
    any_of,
    operator_of,
    summands,
    total,
    variables_in,
)

from .reader import Instance


def cost_constraints(instance: Instance, cost: Cost | None, bound: Cost | None) -> Iterator[str]:
    objective = instance.model.objective
    if objective is None or not all(map(instance.can_name, variables_in(objective.terms))):
        return
    speller = _Speller(instance)
    for number, own, limit in objective.as_numbers(cost, bound):
        low, high = (own, limit) if number.maximize else (limit, own)
        if variables_in(number.terms):
            yield from speller.between(number, low, high)


class _Speller:
    def __init__(self, instance: Instance) -> None:
        self._names = instance.model.names
        self._symbols = {code: name for name, code in instance.variables.symbols.items()}

    def between(self, objective: Objective, low: int | None, high: int | None) -> Iterator[str]:
        kind, terms = objective.kind, objective.terms
        are_plain = all(operator_of(term) == "var" for term in terms)
        is_extremum = kind in ("minimum", "maximum")
        sides = {"ge": low, "le": high} if low != high or is_extremum else {"eq": low}
        for operator, limit in sides.items():
            if limit is None:
                continue
            if kind == "sum" or (len(terms) == 1 and kind != "nValues"):
                yield self.sum(terms, operator, limit)
            elif kind == "product":
                yield self._intension((operator, ("mul", *terms), limit))
            # As global constraints, ACE crashes on some of those, and cosoco on expressions.
            elif is_extremum and (kind == "maximum") != (operator == "le"):
                yield self._intension(any_of((operator, term, limit) for term in terms))
            elif is_extremum and not are_plain:
                yield from (self._intension((operator, term, limit)) for term in terms)
            elif are_plain or limit > 1:  # Else solvers make it an allEqual, and crash on that.
                yield self._global(kind, terms, "", operator, limit)

    def sum(self, terms: Sequence[Expression], operator: str, limit: int) -> str:
        factors: dict[Expression, int] = {}
        for factor, part in summands(total(terms)):
            if isinstance(part, int):
                limit -= factor * part
            else:
                factors[part] = factors.get(part, 0) + factor
        factors = {part: factor for part, factor in factors.items() if factor} or factors
        if len(factors) == 1:
            ((part, factor),) = factors.items()
            return self._intension(
                (operator, part if factor == 1 else ("mul", factor, part), limit)
            )
        numbers = " ".join(map(str, factors.values()))
        coefficients = "" if set(factors.values()) == {1} else f" <coeffs> {numbers} </coeffs>"
        return self._global("sum", list(factors), coefficients, operator, limit)

    def _global(
        self, tag: str, items: Sequence[Expression], more: str, operator: str, limit: int
    ) -> str:
        words = escape(" ".join(map(self._spelt, items)))
        condition = f"<condition> ({operator},{limit}) </condition>"
        return f"<{tag}> <list> {words} </list>{more} {condition} </{tag}>"

    def _intension(self, expression: Expression) -> str:
        return f"<intension> {escape(self._spelt(expression))} </intension>"

    def _spelt(self, expression: Any) -> str:
        match expression:
            case int():
                return self._symbols.get(expression, str(expression))
            case ("var", x):
                return str(self._names[x])
            case ("mul", 1, operand):
                return self._spelt(operand)
            case ("among", operand, members):
                is_complement = members and members[0] == 1 - INFINITY
                name, values = ("notin", ~members) if is_complement else ("in", members)
                return f"{name}({self._spelt(operand)},{self._spelt(('set', *values))})"
        name, *operands = expression
        return f"{name}({','.join(map(self._spelt, operands))})"
