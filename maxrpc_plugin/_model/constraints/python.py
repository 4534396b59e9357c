"""Constraints on any Python objects."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

from ..domain import Domain
from ..evaluation import Assignment
from ..weights import Weights
from .base import OnVariables

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Given the values left to each variable, it returns those to keep, or None for all.
Pruner = Callable[[list[list[Any]]], Sequence[Sequence[Any]] | None]


class Predicate(OnVariables):
    """`pruner`, if there is one, is worth asking while several variables are unassigned."""

    def __init__(
        self, scope: tuple[int, ...], function: Callable[..., object], pruner: Pruner | None = None
    ) -> None:
        self.scope, self.function = without_repeats(scope, function)
        self.pruner = pruner

    def _holds(self, values: Assignment) -> bool:
        return bool(self.function(*[values[x] for x in self.scope]))


def without_repeats(
    scope: tuple[int, ...], function: Callable[..., Any]
) -> tuple[tuple[int, ...], Callable[..., Any]]:
    """Each variable once, and the function as it is on those."""
    if len(set(scope)) == len(scope):
        return scope, function
    distinct = tuple(dict.fromkeys(scope))
    return distinct, partial(_spread, function, tuple(map(distinct.index, scope)))


def _spread(function: Callable[..., object], places: Sequence[int], *row: Any) -> object:
    return function(*[row[place] for place in places])


class WeightedSum(OnVariables):
    """A predicate that implies bounds on a sum of one weight for each variable's value."""

    def __init__(
        self, scope: tuple[int, ...], function: Callable[..., object], weights: Weights
    ) -> None:
        self.scope = scope  # Distinct, and in the order of the weights.
        self.function = function
        self.weights = weights

    def _holds(self, values: Assignment) -> bool:
        return bool(self.function(*[values[x] for x in self.scope]))


class Matrix(OnVariables):
    """`allowed` has an axis for each variable, and an entry for each position in its domain."""

    def __init__(
        self, scope: tuple[int, ...], domains: list[Domain], allowed: NDArray[Any]
    ) -> None:
        self.scope = scope  # One variable, or two distinct ones.
        self.domains = domains
        self.allowed = allowed

    def _holds(self, values: Assignment) -> bool:
        # A domain may list the same object twice.
        places = [domain.find_all(values[x]) for x, domain in zip(self.scope, self.domains)]
        return any(self.allowed[cell] for cell in product(*places))
