"""What all constraints have in common, and those that are made of others."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..._basics import UnsupportedError
from ..evaluation import Assignment, Undefined
from ..expression import variables_in
from ..source import Source


class Constraint:
    """Plain data, never changed once it is in a model.

    The kinds are no dataclasses, since making thirty of those takes a tenth of a short run.
    """

    source: Source  # Set by `Model.add`.

    def holds(self, values: Assignment) -> bool:
        """Whether a full assignment satisfies it. It does not if an operand is undefined."""
        try:
            return self._holds(values)
        except Undefined:
            return False

    def _holds(self, values: Assignment) -> bool:
        """It may raise Undefined. A kind that never does can override `holds` instead."""
        raise NotImplementedError

    def operands(self) -> list[Any]:
        """Its fields, among which are all its expressions."""
        return list(vars(self).values())

    def variables(self) -> tuple[int, ...]:
        """Each once."""
        return tuple(dict.fromkeys(variables_in(self.operands())))


class OnVariables(Constraint):
    """A constraint on plain variables, with no expressions."""

    scope: tuple[int, ...]

    def operands(self) -> list[Any]:
        return []

    def variables(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.scope))


class Composite(Constraint):
    """A constraint that is made of others. `operator` joins their truths."""

    operator: str
    parts: list[Constraint]

    def variables(self) -> tuple[int, ...]:
        return tuple({x: None for part in self.parts for x in part.variables()})


class Conjunction(Composite):
    """Several constraints that the user wrote as one."""

    operator = "and"

    def __init__(self, parts: list[Constraint]) -> None:
        self.parts = parts

    def _holds(self, values: Assignment) -> bool:
        return all(part.holds(values) for part in self.parts)

    def leaves(self) -> Iterator[Constraint]:
        """Its parts, and theirs, that are no conjunctions."""
        for part in self.parts:
            yield from part.leaves() if isinstance(part, Conjunction) else (part,)


class Unknown(Constraint):
    """Something that an adapter did not understand. `reason` says what."""

    def __init__(self, reason: str) -> None:
        self.reason = reason

    def _holds(self, values: Assignment) -> bool:
        raise UnsupportedError(f"{self.source} cannot be checked: {self.reason}")
