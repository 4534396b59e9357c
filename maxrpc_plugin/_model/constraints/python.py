"""Constraints on any Python objects."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..._basics import Array
from ..domain import Domain
from ..evaluation import Assignment
from ..weights import Weights
from .base import OnVariables

# Given the values left to each distinct variable, it returns those to keep, or None for all.
Pruner = Callable[[list[list[Any]]], Sequence[Sequence[Any]] | None]


@dataclass(slots=True, eq=False, repr=False)
class Predicate(OnVariables):
    """`pruner`, if there is one, is worth asking while several variables are unassigned."""

    scope: tuple[int, ...]  # It may repeat a variable.
    function: Callable[..., object]
    pruner: Pruner | None = None

    def _holds(self, values: Assignment) -> bool:
        return bool(self.function(*[values[x] for x in self.scope]))


@dataclass(slots=True, eq=False, repr=False)
class WeightedSum(OnVariables):
    """A predicate that implies bounds on a sum of one weight for each variable's value."""

    scope: tuple[int, ...]  # Distinct, and in the order of the weights.
    function: Callable[..., object]
    weights: Weights

    def _holds(self, values: Assignment) -> bool:
        return bool(self.function(*[values[x] for x in self.scope]))


@dataclass(slots=True, eq=False, repr=False)
class Matrix(OnVariables):
    """`allowed` has an axis for each variable, and an entry for each position in its domain."""

    scope: tuple[int, ...]  # One variable, or two distinct ones.
    domains: list[Domain]
    allowed: Array

    def _holds(self, values: Assignment) -> bool:
        # A domain may list the same object twice.
        places = [domain.find_all(values[x]) for x, domain in zip(self.scope, self.domains)]
        return any(self.allowed[cell] for cell in product(*places))
