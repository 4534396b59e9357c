"""What to optimise."""

from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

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
OBJECTIVE_KINDS = tuple(_COMBINATIONS)
Cost = int | tuple[int, ...]


class Objective(NamedTuple):
    kind: str
    terms: list[Expression]
    maximize: bool
    source: Source
    remark: str = ""  # Why it was not understood, if it was not.

    def value(self, values: Assignment) -> Cost | None:
        """None if a term is undefined, and then the assignment is no solution."""
        try:
            cost: Cost = _COMBINATIONS[self.kind](values_of(self.terms, values))
        except Undefined:
            return None
        return cost
