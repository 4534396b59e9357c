"""Constraints on the word that their variables spell."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from ..evaluation import Assignment
from ..ranges import Ranges
from .base import OnVariables


class Automaton:
    """It need not be deterministic. States are numbered from 0, the start. It may be shared."""

    def __init__(
        self,
        transitions: Iterable[tuple[Hashable, int, Hashable]],
        start: Hashable,
        finals: Iterable[Hashable],
    ) -> None:
        number = {start: 0}
        self.transitions = [
            (number.setdefault(source, len(number)), symbol, number.setdefault(to, len(number)))
            for source, symbol, to in transitions
        ]
        self.states = len(number)
        self.finals = [number[state] for state in finals if state in number]

    @cached_property
    def _targets(self) -> dict[tuple[int, int], list[int]]:
        targets: dict[tuple[int, int], list[int]] = {}
        for source, symbol, target in self.transitions:
            targets.setdefault((source, symbol), []).append(target)
        return targets

    def accepts(self, word: Iterable[int]) -> bool:
        states = {0}
        for symbol in word:
            states = {to for state in states for to in self._targets.get((state, symbol), ())}
        return not states.isdisjoint(self.finals)


class Regular(OnVariables):
    """An MDD is an automaton too."""

    def __init__(self, scope: tuple[int, ...], automaton: Automaton) -> None:
        self.scope = scope  # It may repeat a variable.
        self.automaton = automaton

    def _holds(self, values: Assignment) -> bool:
        return self.automaton.accepts(values[x] for x in self.scope)


class Precedence(OnVariables):
    """Each value of `chain` first occurs after the one before it. If `covered`, all occur."""

    def __init__(
        self,
        scope: tuple[int, ...],
        chain: Sequence[int],
        covered: bool = False,
        is_stated: bool = True,
    ) -> None:
        self.scope = scope  # It may repeat a variable.
        self.chain = chain  # Distinct.
        self.covered = covered
        self.is_stated = is_stated  # Otherwise the chain is every value of the domains, in order.

    def beyond(self, count: int) -> Ranges:
        """The values of the chain after the first `count`."""
        if isinstance(self.chain, Ranges):
            return self.chain - Ranges.of(self.chain[:count])
        return Ranges.of(self.chain[count:])

    def _holds(self, values: Assignment) -> bool:
        seen = [
            value for value in dict.fromkeys(values[x] for x in self.scope) if value in self.chain
        ]
        in_order = all(map(operator.eq, seen, self.chain))
        return in_order and (not self.covered or len(seen) == len(self.chain))
