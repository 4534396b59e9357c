"""A filtered model made ready for search. It can be sent to another process."""

from __future__ import annotations

import struct
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import islice
from math import prod
from typing import TYPE_CHECKING

from .._basics import UnsupportedError, bitsets
from .._engines.kernel import native
from .._engines.propagation import native_method
from .._engines.relation import pack
from .._filter.run import FilterRun
from .._filter.tabulators import PredicateTabulator
from .._filter.views.base import Coverage, View
from .._filter.views.tabulated import MOST_CALLS_TO_TABULATE, Tabulated
from .._filter.workspace import OverBudget, Workspace
from .._model import AllDifferent, Constraint, Domain, Pruner, PythonSource, Table, WeightedSum
from .predicates import Callback, Positions, all_different

if TYPE_CHECKING:
    from .._engines.paper.search import Search as PaperSearch

_MOST_CELLS_IN_A_TABLE = 2**18
_MOST_VALUES_IN_A_CLIQUE = 256


class CompiledModel:
    def __init__(self, run: FilterRun) -> None:
        work = run.work
        self.options = work.options
        self.sums: list[tuple[Sequence[int], list[list[int]], int, int]] = []
        self._tables: list[tuple[Sequence[int], bytes]] = []
        self.predicates: list[Callback] = []
        coverage = iter(run.coverage)
        for constraint, (views, whole, remark) in zip(run.model.constraints, run.lowered):
            try:
                self._enforce(work, constraint, views, list(islice(coverage, len(views))), whole)
            except OverBudget as excuse:
                raise refusal(constraint.source, remark or str(excuse)) from None
        self.sizes = work.sizes() or [1]  # With no variables there is one solution, the empty one.
        self.alive = dict(work.alive)
        self._edges = run.edges
        self._labels = _labels(work) if self.options.search == "default" else ([], [])

    def _enforce(
        self,
        work: Workspace,
        c: Constraint,
        views: Sequence[View],
        coverage: list[Coverage | None],
        whole: bool,
    ) -> None:
        """Adds whatever the binary network lacks of a constraint."""
        match views:
            case [Tabulated(scope=scope, tabulator=PredicateTabulator() as tabulator)]:
                is_lazy = self.options.engine == "python" and len(scope) == 2
                if coverage == [Coverage.DOUBTED] or (coverage == [Coverage.EXACT] and is_lazy):
                    self._add(work, scope, tabulator).has_raised = True
                elif coverage != [Coverage.EXACT]:
                    if isinstance(c, WeightedSum):
                        self._add_sum(work, c)
                    if not (isinstance(c, WeightedSum) and c.weights.exact):
                        self._add_predicate(work, scope, tabulator, getattr(c, "pruner", None))
            case _ if whole and coverage.count(Coverage.EXACT) == len(coverage):
                pass
            case _ if isinstance(c, Table) and not c.tuples.has_stars:
                rows = set(c.tuples.rows())
                self._add_predicate(
                    work, c.scope, PredicateTabulator(lambda *row: (row in rows) == c.allowed)
                )
            case _ if isinstance(c, AllDifferent) and isinstance(c.source, PythonSource):
                self._add_predicate(work, c.variables(), *all_different(c))
            case _:
                raise OverBudget("it has no exact binary form")

    def _add_sum(self, work: Workspace, c: WeightedSum) -> None:
        weights, low, high = list(c.weights.rows.values()), c.weights.low, c.weights.high
        least, most = sum(map(min, weights)), sum(map(max, weights))
        low = least if low is None else min(max(low, least), most + 1)
        high = most if high is None else max(min(high, most), least - 1)
        self.sums.append((c.scope, weights, low, high))

    def _add_predicate(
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
        small = cells <= _MOST_CELLS_IN_A_TABLE and self.options.engine == "native"
        if small and key not in work.tables and cells <= work.calls_left:
            work.calls_left -= cells
            flags, doubt = tabulator.flags([domain.listed for domain in domains], work.deadline)
            work.tables[key] = bitsets.from_flags(flags).to_bytes(cells // 8 + 1, "little"), doubt
        if key in work.tables:
            bits, doubt = work.tables[key]
            self._tables.append((scope, bits))
            if doubt:
                self._add(work, scope, tabulator).has_raised = True
            return
        predicate = self._add(work, scope, tabulator)
        predicate.is_called, predicate.pruner = True, pruner
        predicate.could_be_tabulated = work.calls_left < MOST_CALLS_TO_TABULATE * 64 and (
            small or (len(scope) == 2 and work.calls_left < cells <= MOST_CALLS_TO_TABULATE)
        )

    def _add(
        self, work: Workspace, scope: Sequence[int], tabulator: PredicateTabulator
    ) -> Callback:
        self.predicates.append(Callback(scope, [work.domains[x] for x in scope], tabulator))
        return self.predicates[-1]

    def start(self, spend: Callable[[int], None] | None = None) -> native.Search | PaperSearch:
        """A new search. `spend` is told of calls that tabulation would have saved."""
        options = self.options
        search: native.Search | PaperSearch
        if options.engine == "python":
            from .._engines.paper import start_search

            search = start_search(self.sizes, self._edges, self.alive, options)
        else:
            adaptive = options.level in ("auto", "smaxrpc")
            search = native.Search(
                native.Graph(self.sizes, pack(self._edges)),
                self.alive,
                native_method(options, "lmaxrpc" if adaptive else str(options.level), True),
                adaptive,
                options.search == "plain",
                options.seed % 2**64,
                *self._labels,
            )
            for scope, bits in self._tables:
                search.add_table(scope, bits)
        for scope, weights, low, high in self.sums:
            search.add_sum(scope, weights, low, high)
        for predicate in self.predicates:
            if predicate.is_called:
                narrow = partial(predicate.narrow, spend=spend)
                search.add_callback(predicate.scope, narrow, predicate.pruner is not None)
        return search

    def rows(self, packed: bytes) -> Iterable[Positions]:
        """Unpacks solutions. Every other constraint accepts them, so a predicate may now raise."""
        rows = struct.iter_unpack(f"={len(self.sizes)}i", packed)
        doubtful = [predicate for predicate in self.predicates if predicate.has_raised]
        return (row for row in rows if all(p.holds(row) for p in doubtful)) if doubtful else rows


def refusal(source: object, why: str) -> UnsupportedError:
    return UnsupportedError(f"the built-in search cannot enforce {source}" + (why and f": {why}"))


def _labels(work: Workspace) -> tuple[list[list[int]], list[int]]:
    """Numbers the values, equal ones alike, so that the kernel can find cliques of differences."""
    numbers: dict[Hashable, int] = {}
    lists: list[list[int]] = []
    list_of: dict[Domain, int] = {}
    for domain in dict.fromkeys(work.domains):
        list_of[domain] = -1
        try:
            if domain.is_vast or not _MOST_VALUES_IN_A_CLIQUE >= domain.size == len(domain.where):
                continue
        except TypeError:
            continue
        list_of[domain] = len(lists)
        lists.append([numbers.setdefault(key, len(numbers)) for key in domain.keys])
    return lists, [list_of[domain] for domain in work.domains] or [-1]
