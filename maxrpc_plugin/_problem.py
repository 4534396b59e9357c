"""A filtered network made ready for search. It can be sent to another process."""

from __future__ import annotations

import struct
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from math import prod
from typing import TYPE_CHECKING

from . import _masks
from ._domain import Domain
from ._engine import native_method
from ._errors import UnsupportedError
from ._filtering import Filtering
from ._kernel import native
from ._relation import pack
from ._views.base import Use
from ._views.formula import MOST_CALLS_TO_TABULATE, Formula
from ._views.rules import PredicateRule
from ._workspace import OverBudget, Workspace

if TYPE_CHECKING:
    from ._reference.search import Search as ReferenceSearch

Row = tuple[int, ...]  # A position for each variable.
_MOST_CELLS_IN_A_TABLE = 2**18
_MOST_VALUES_IN_A_CLIQUE = 256
_CALLS_FOR_A_CALLBACK = 60  # What leaving the kernel costs, in calls of a cheap predicate.


class Predicate:
    """A Python predicate that search calls, or that has raised and must see each solution."""

    def __init__(
        self, scope: Sequence[int], domains: Sequence[Domain], rule: PredicateRule
    ) -> None:
        self.scope, self.domains, self.rule = scope, domains, rule
        self.is_called = False
        self.could_be_tabulated = False
        self.has_raised = False

    def narrow(self, masks: list[int], spend: Callable[[int], None] | None) -> None:
        if spend and self.could_be_tabulated:
            spend(_CALLS_FOR_A_CALLBACK + max(masks).bit_count())
        self.has_raised |= self.rule.narrow(self.domains, masks)

    def holds(self, row: Row) -> bool:
        values = (domain.listed[row[x]] for x, domain in zip(self.scope, self.domains))
        try:
            return bool(self.rule.predicate(*values))
        except StopIteration as error:  # It would pass for the end of the solutions.
            raise RuntimeError("a predicate raised StopIteration") from error


class Problem:
    def __init__(self, run: Filtering) -> None:
        work = run.work
        self.options = work.options
        self.sums: list[tuple[Sequence[int], list[list[int]], int, int]] = []
        self._tables: list[tuple[Sequence[int], bytes]] = []
        self.predicates: list[Predicate] = []
        for constraint in run.network._constraints:
            if not constraint.whole:
                raise refusal(constraint.source, constraint.remark)
        for view, owner, use in zip(run.views, run.owners, run.uses):
            is_lazy = self.options.engine == "python" and len(view.scope) == 2
            may_raise = use is Use.DOUBTED or (use is Use.EXACT and is_lazy)
            if may_raise and isinstance(view, Formula) and isinstance(view.rule, PredicateRule):
                self._add(work, view.scope, view.rule).has_raised = True
            elif use is not Use.EXACT:
                try:
                    view.enforce(work, self)
                except OverBudget as excuse:
                    raise refusal(run.network._constraints[owner].source, str(excuse)) from None
        self.sizes = work.sizes() or [1]  # With no variables there is one solution, the empty one.
        self.alive = dict(work.alive)
        self._edges = run.edges
        self._labels = _labels(work) if self.options.search == "default" else ([], [])

    def add_predicate(self, work: Workspace, scope: Sequence[int], rule: PredicateRule) -> None:
        """Tabulates it if the ration of calls allows, and otherwise has search call it."""
        for x in scope:
            work.list_values(x)
        domains = [work.frames[x] for x in scope]
        cells, key = prod(domain.size for domain in domains), (rule, *domains, "table")
        small = cells <= _MOST_CELLS_IN_A_TABLE and self.options.engine == "native"
        if small and key not in work.tables and cells <= work.calls_left:
            work.calls_left -= cells
            flags, doubt = rule.flags([domain.listed for domain in domains], work.deadline)
            work.tables[key] = _masks.from_flags(flags).to_bytes(cells // 8 + 1, "little"), doubt
        if key in work.tables:
            bits, doubt = work.tables[key]
            self._tables.append((scope, bits))
            if doubt:
                self._add(work, scope, rule).has_raised = True
            return
        predicate = self._add(work, scope, rule)
        predicate.is_called = True
        predicate.could_be_tabulated = work.calls_left < MOST_CALLS_TO_TABULATE * 64 and (
            small or (len(scope) == 2 and work.calls_left < cells <= MOST_CALLS_TO_TABULATE)
        )

    def _add(self, work: Workspace, scope: Sequence[int], rule: PredicateRule) -> Predicate:
        self.predicates.append(Predicate(scope, [work.frames[x] for x in scope], rule))
        return self.predicates[-1]

    def start(self, spend: Callable[[int], None] | None = None) -> native.Search | ReferenceSearch:
        """A new search. `spend` is told of calls that tabulation would have saved."""
        options = self.options
        search: native.Search | ReferenceSearch
        if options.engine == "python":
            from ._reference import start_search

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
                search.add_callback(predicate.scope, narrow, predicate.rule.eager)
        return search

    def rows(self, packed: bytes) -> Iterable[Row]:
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
    for frame in dict.fromkeys(work.frames):
        list_of[frame] = -1
        try:
            if frame.is_vast or not _MOST_VALUES_IN_A_CLIQUE >= frame.size == len(frame.where):
                continue
        except TypeError:
            continue
        list_of[frame] = len(lists)
        lists.append([numbers.setdefault(key, len(numbers)) for key in frame.keys])
    return lists, [list_of[frame] for frame in work.frames] or [-1]
