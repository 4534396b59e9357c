"""What to optimise."""

from __future__ import annotations

from collections.abc import Callable
from math import inf, prod
from operator import mul
from typing import Any, NamedTuple

from .definitions import distinct_values
from .evaluation import Assignment, Undefined, values_of
from .expression import Expression
from .source import Source

# How each kind of objective combines the values of its terms.
_COMBINATIONS: dict[str, Callable[[list[int]], Any]] = {
    "sum": sum,
    "product": prod,
    "minimum": min,
    "maximum": max,
    "nValues": lambda values: len(set(values)),
    "lex": tuple,
}
_OPERATORS = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}
OBJECTIVE_KINDS = tuple(_COMBINATIONS)
Cost = int | tuple[int, ...]


class Scale(NamedTuple):
    """How the cost of an objective on integers stands for a real number of the user's."""

    places: tuple[Any, ...]  # What each number of the cost is worth. These are exact.
    constant: Any
    kind: Callable[[Any], Any]
    finite: tuple[Any, Any] | None = None  # Beyond these ends, a number stands for an infinity.


class Objective(NamedTuple):
    kind: str
    terms: list[Expression]
    maximize: bool
    source: Source
    remark: str = ""  # Why it was not understood, if it was not.
    scale: Scale | None = None
    opposed: tuple[int, ...] = ()  # The places of the terms of a `lex` that have the other sense.

    @property
    def signs(self) -> list[int]:
        """For a `lex`: 1 for each term that is minimised, and -1 for each that is maximised."""
        return [-1 if self.maximize != (p in self.opposed) else 1 for p in range(len(self.terms))]

    def prefers(self, cost: Any, than: Any) -> bool:
        if self.opposed:
            return [*map(mul, self.signs, cost)] < [*map(mul, self.signs, than)]
        return bool(cost > than if self.maximize else cost < than)

    def shown(self, cost: Cost | None) -> Any:
        """In the user's own numbers."""
        if self.scale is None or cost is None:
            return cost
        places, constant, kind, finite = self.scale
        digits = cost if isinstance(cost, tuple) else (cost,)
        number = constant + sum(map(mul, digits, places))
        if finite and not finite[0] <= number <= finite[1]:
            return inf if number > finite[1] else -inf
        return shown_as(kind, number)

    def value(self, values: Assignment) -> Cost | None:
        """None if a term is undefined, and then the assignment is no solution."""
        try:
            cost: Cost = _COMBINATIONS[self.kind](values_of(self.terms, values))
        except Undefined:
            return None
        return cost

    @property
    def expression(self) -> Expression:
        """For any kind but `lex`."""
        if self.kind == "nValues":
            return distinct_values(self.terms)
        return self.terms[0] if len(self.terms) == 1 else (_OPERATORS[self.kind], *self.terms)

    def as_numbers(self, cost: Any, bound: Any) -> list[KnownNumber]:
        """What a solution's cost and a proved bound say of every optimal solution.

        Of a `lex`, that is each term on which the two agree, and the next.
        """
        if self.kind != "lex":
            return [KnownNumber(self, cost, bound)]
        numbers, unknown = [], [None] * len(self.terms)
        for term, sign, own, limit in zip(
            self.terms, self.signs, cost or unknown, bound or unknown
        ):
            numbers.append(KnownNumber(Objective("sum", [term], sign < 0, self.source), own, limit))
            if own is None or own != limit:
                break
        return numbers


class KnownNumber(NamedTuple):
    """An objective that is one number: no worse than `cost`, and no better than `bound`."""

    objective: Objective
    cost: int | None
    bound: int | None


def shown_as(kind: Callable[[Any], Any], cost: Any) -> Any:
    """An exact cost that is beyond a float's range is infinite, as a sum of floats would be."""
    try:
        return kind(cost)
    except OverflowError:
        return inf if cost > 0 else -inf
