"""Python predicates that search has to call."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

from .._basics import bitsets
from .._filter.tabulators import PredicateTabulator
from .._model import AllDifferent, Domain, Pruner

Positions = tuple[int, ...]  # A position in its domain for each variable.
_CALLS_FOR_A_CALLBACK = 60  # What leaving the kernel costs, in calls of a cheap predicate.


class Callback:
    """A predicate that search calls, or that has raised and must see each solution."""

    def __init__(
        self,
        scope: Sequence[int],
        domains: Sequence[Domain],
        tabulator: PredicateTabulator,
        pruner: Pruner | None = None,
    ) -> None:
        self.scope, self.domains, self.tabulator, self.pruner = scope, domains, tabulator, pruner
        self.is_called = False
        self.could_be_tabulated = False
        self.has_raised = False

    def narrow(self, masks: list[int], spend: Callable[[int], None] | None) -> None:
        """Takes from `masks` the positions that cannot be completed."""
        if spend and self.could_be_tabulated:
            spend(_CALLS_FOR_A_CALLBACK + max(masks).bit_count())
        unassigned = [place for place, mask in enumerate(masks) if mask & (mask - 1)]
        columns = [
            bitsets.select(domain.listed, mask)
            if mask & (mask - 1)
            else [domain.listed[mask.bit_length() - 1]]
            for domain, mask in zip(self.domains, masks)
        ]
        if len(unassigned) > 1:
            return self._prune(masks, columns)
        place = unassigned[0] if unassigned else 0
        flags, doubt = self.tabulator.flags(columns)
        self.has_raised |= doubt
        if flags.find(0) >= 0:
            kept = compress(bitsets.positions(masks[place]), flags)
            masks[place] = bitsets.from_positions(kept, self.domains[place].size)
        return None

    def _prune(self, masks: list[int], columns: list[list[Any]]) -> None:
        assert self.pruner is not None
        for place, (domain, kept) in enumerate(zip(self.domains, self.pruner(columns) or ())):
            if len(kept) < masks[place].bit_count():
                left = set(map(id, kept))
                masks[place] &= bitsets.from_flags(bytes(id(v) in left for v in domain.listed))

    def holds(self, row: Positions) -> bool:
        values = (domain.listed[row[x]] for x, domain in zip(self.scope, self.domains))
        try:
            return bool(self.tabulator.predicate(*values))
        except StopIteration as error:  # It would pass for the end of the solutions.
            raise RuntimeError("a predicate raised StopIteration") from error


def all_different(c: AllDifferent) -> tuple[PredicateTabulator, Pruner]:
    """Forward checking for a clique that is too large to post."""
    can_hold = len(c.variables()) == len(c.items)

    def prune(columns: list[list[Any]]) -> list[list[Any]]:
        taken = Counter(column[0] for column in columns if len(column) == 1)
        return [[v for v in column if taken[v] <= (len(column) == 1)] for column in columns]

    return PredicateTabulator(lambda *row: can_hold and len(set(row)) == len(row)), prune
