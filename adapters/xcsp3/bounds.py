"""What level `optimal` knows of the objective, as XCSP3 constraints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from maxrpc_plugin._model import (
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
from .spelling import Speller

_MOST_IN_32_BITS = 2**31 - 2  # Past that, a bound makes Choco find no solution, and crashes cosoco.


def cost_constraints(instance: Instance, cost: Cost | None, bound: Cost | None) -> Iterator[str]:
    objective = instance.model.objective
    if objective is None or not all(map(instance.can_name, variables_in(objective.terms))):
        return
    speller = _Bounds(instance.model.names, instance.variables.symbols)
    for number, own, limit in objective.as_numbers(cost, bound):
        low, high = (own, limit) if number.maximize else (limit, own)
        if variables_in(number.terms):
            yield from speller.between(number, low, high)


class _Bounds(Speller):
    def between(self, objective: Objective, low: int | None, high: int | None) -> Iterator[str]:
        kind, terms = objective.kind, objective.terms
        are_plain = all(operator_of(term) == "var" for term in terms)
        is_extremum = kind in ("minimum", "maximum")
        sides = {"ge": low, "le": high} if low != high or is_extremum else {"eq": low}
        for operator, limit in sides.items():
            if limit is None or abs(limit) > _MOST_IN_32_BITS:
                continue
            if kind == "sum" or (len(terms) == 1 and kind != "nValues"):
                yield self._sum(terms, operator, limit)
            elif kind == "product":
                yield self.intension((operator, ("mul", *terms), limit))
            # As global constraints, ACE crashes on some of those, and cosoco on expressions.
            elif is_extremum and (kind == "maximum") != (operator == "le"):
                yield self.intension(any_of((operator, term, limit) for term in terms))
            elif is_extremum and not are_plain:
                yield from (self.intension((operator, term, limit)) for term in terms)
            elif are_plain or limit > 1:  # Else solvers make it an allEqual, and crash on that.
                yield self.compared(kind, dict.fromkeys(terms, 1), operator, limit)

    def _sum(self, terms: Sequence[Expression], operator: str, limit: int) -> str:
        factors: dict[Expression, int] = {}
        for factor, part in summands(total(terms)):
            if isinstance(part, int):
                limit -= factor * part
            else:
                factors[part] = factors.get(part, 0) + factor
        factors = {part: factor for part, factor in factors.items() if factor} or factors
        if len(factors) == 1:
            ((part, factor),) = factors.items()
            return self.intension((operator, part if factor == 1 else ("mul", factor, part), limit))
        return self.sum(factors, operator, limit)
