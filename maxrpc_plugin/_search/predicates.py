"""Python predicates: tabulated, summed, or called from search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress
from math import prod
from typing import TYPE_CHECKING, Any

from .._basics import bitsets
from .._engines.kernel import native
from .._filter.tabulators import PredicateTabulator
from .._filter.views.tabulated import MOST_CALLS_TO_TABULATE
from .._filter.workspace import Workspace
from .._model import Domain, Pruner, WeightedSum

Positions = tuple[int, ...]  # A position in its domain for each variable.
if TYPE_CHECKING:
    from .._engines.paper.search import Search as PaperSearch

_MOST_CELLS_IN_A_TABLE = 2**18
_CALLS_FOR_A_CALLBACK = 60  # What leaving the kernel costs, in calls of a cheap predicate.


class Callback:
    """A predicate that search calls, or that has raised and must see each solution."""

    def __init__(
        self,
        scope: Sequence[int],
        domains: Sequence[Domain],
        tabulator: PredicateTabulator,
    ) -> None:
        self.scope, self.domains, self.tabulator = scope, domains, tabulator
        self.pruner: Pruner | None = None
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


class Predicates:
    """All those of a model that the binary network does not hold exactly."""

    def __init__(self) -> None:
        self.callbacks: list[Callback] = []
        self.variables: set[int] = set()
        self._sums: list[tuple[Sequence[int], list[list[int]], int, int]] = []
        self._tables: list[tuple[Sequence[int], bytes]] = []

    def add_sum(self, c: WeightedSum) -> None:
        weights, low, high = list(c.weights.rows.values()), c.weights.low, c.weights.high
        least, most = sum(map(min, weights)), sum(map(max, weights))
        low = least if low is None else min(max(low, least), most + 1)
        high = most if high is None else max(min(high, most), least - 1)
        self._sums.append((c.scope, weights, low, high))
        self.variables.update(c.scope)

    def add(
        self,
        work: Workspace,
        scope: Sequence[int],
        tabulator: PredicateTabulator,
        pruner: Pruner | None = None,
    ) -> None:
        """Tabulates it if the ration of calls allows, and otherwise has search call it."""
        for x in scope:
            work.list_values(x)
        domains = [work.domains[x] for x in scope]
        cells, key = prod(domain.size for domain in domains), (tabulator, *domains, "table")
        small = cells <= _MOST_CELLS_IN_A_TABLE and work.options.engine == "native"
        if small and key not in work.tables and cells <= work.calls_left:
            work.calls_left -= cells
            flags, doubt = tabulator.flags([domain.listed for domain in domains], work.deadline)
            work.tables[key] = bitsets.from_flags(flags).to_bytes(cells // 8 + 1, "little"), doubt
        if key in work.tables:
            bits, doubt = work.tables[key]
            self._tables.append((scope, bits))
            self.variables.update(scope)
            if doubt:
                self.watch(work, scope, tabulator).has_raised = True
            return
        callback = self.watch(work, scope, tabulator)
        callback.is_called, callback.pruner = True, pruner
        callback.could_be_tabulated = work.calls_left < MOST_CALLS_TO_TABULATE * 64 and (
            small or (len(scope) == 2 and work.calls_left < cells <= MOST_CALLS_TO_TABULATE)
        )

    def watch(
        self, work: Workspace, scope: Sequence[int], tabulator: PredicateTabulator
    ) -> Callback:
        self.callbacks.append(Callback(scope, [work.domains[x] for x in scope], tabulator))
        self.variables.update(scope)
        return self.callbacks[-1]

    def add_to(
        self, search: native.Search | PaperSearch, spend: Callable[[int], None] | None
    ) -> None:
        for scope, bits in self._tables:
            assert isinstance(search, native.Search)
            search.add_table(scope, bits)
        for scope, weights, low, high in self._sums:
            search.add_sum(scope, weights, low, high)
        for callback in self.callbacks:
            if callback.is_called:
                narrow = partial(callback.narrow, spend=spend)
                search.add_callback(callback.scope, narrow, callback.pruner is not None)

    def accepted(self, rows: Iterable[Positions]) -> Iterable[Positions]:
        """Every other constraint accepts these, so a predicate may now raise."""
        doubtful = [callback for callback in self.callbacks if callback.has_raised]
        return (row for row in rows if all(c.holds(row) for c in doubtful)) if doubtful else rows


def own_check(
    scope: Sequence[int], domains: Sequence[Domain], test: Callable[[Any], bool]
) -> PredicateTabulator:
    """`test` takes an assignment, of which it reads only `scope`."""
    codes = [
        dict(zip(d.values, d.keys)) if d.is_symbolic else None
        for d in map(domains.__getitem__, scope)
    ]

    def holds(*row: Any) -> bool:
        return test({x: own[value] if own else value for x, own, value in zip(scope, codes, row)})

    return PredicateTabulator(holds)


def prune_repeats(columns: list[list[Any]]) -> list[list[Any]]:
    """Forward checking for an allDifferent on Python objects that is too large to post."""
    taken = Counter(column[0] for column in columns if len(column) == 1)
    return [[v for v in column if taken[v] <= (len(column) == 1)] for column in columns]
