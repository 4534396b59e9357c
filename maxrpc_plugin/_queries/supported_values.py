"""The level `solutions`: search finds out which of the values that are left some solution has.

One search serves all the queries. Each assumes that a variable takes a value that no solution so
far has given it, and prefers such values for the other variables too.
"""

from __future__ import annotations

import math
import time
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from .._basics import OutOfTime, Progress, bitsets
from .._compile import CompileOptions
from .._compile.compiled import CompiledModel
from .._compile.preparation import Preparation
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._filter.workspace import Workspace
from .._model import Model, Ranges
from .._search.sequential import SequentialSearch
from .assumptions import on_what_is_enforced, search_options

_FIRST_NODE_LIMIT, _GROWTH = 1000, 4  # Hard queries wait for the easy ones.
_MOST_VALUES_TO_RULE_OUT = 64
_Path = list[tuple[int, int, bool]]


def keep_supported_values(run: FilterRun, progress: Progress | None = None) -> Sequence[str]:
    """Goes on from a run that has finished unrefuted. Returns notices for the user."""
    work, started = run.work, time.perf_counter()
    (root, compiled), kept = on_what_is_enforced(run.model, partial(_compile, run))
    is_sat = False if root.refuted else None
    is_complete, possible = root.refuted, dict[int, int | Ranges]()
    if compiled:
        queries = _Queries(root.work, compiled, work, progress)
        with suppress(OutOfTime), work.deadline.watched():
            queries.ask_all()
        is_sat = queries.is_sat
        is_complete = is_sat is False or (is_sat is True and not queries.open)
        for x in range(len(work.domains)) if is_sat else ():
            if (values := queries.possible_values(x)) is not None:
                possible[x] = values
    left_out = set(range(len(run.model.constraints))).difference(kept)
    seconds = time.perf_counter() - started
    run.conclude(SearchVerdict(is_sat, is_complete, possible, left_out, seconds))
    return compiled.notices if compiled else ()


def _compile(run: FilterRun, model: Model) -> tuple[FilterRun, CompiledModel | None]:
    work = run.work
    options = search_options(work.options)
    preparation = Preparation(model, options, work.deadline, None, work.cache)
    return preparation.compile(math.inf, lambda _: True, CompileOptions(lists_small_domains=True))


class _Queries:
    """Sets of values are in the terms of search's rows: positions, or the values of an interval."""

    def __init__(
        self, work: Workspace, compiled: CompiledModel, filtered: Workspace, tell: Progress | None
    ) -> None:
        self._work, self._compiled, self._filtered, self._tell = work, compiled, filtered, tell
        self.is_sat: bool | None = None
        # What is not yet known to be in no solution, and which of that is not known to be in one.
        self._possible: dict[int, Ranges] = {}
        self.open: dict[int, _Open] = {}
        self._refuted: _Path = []

    def ask_all(self) -> None:
        work = self._work
        used = self._filtered.model.constrained_variables()
        for x in sorted(used, key=work.size):
            if x not in work.unlisted or not self._compiled.code.is_listed(x):  # Or it is free.
                self._possible[x] = self._candidates(x)
                self.open[x] = _Open(self._possible[x])
        if not all(self._possible.values()):
            self.is_sat = False
            return
        search = self._compiled.start_kernel(work.cache, work.deadline)
        self._driver = SequentialSearch(search, self._compiled, work.cache, work.deadline)
        self.is_sat = self._ask([], 2**62)
        nodes, variables = _FIRST_NODE_LIMIT, len(self.open)
        while self.is_sat and self.open:
            for x in list(self.open):
                while x in self.open and self._ask_about(x, nodes):
                    if self._tell:
                        self._tell("searching for supports", 1 - len(self.open) / variables)
            nodes *= _GROWTH

    def _candidates(self, x: int) -> Ranges:
        work, filtered = self._work, self._filtered
        if not work.model.domains[x].is_vast:
            return Ranges(bitsets.runs(work.mask(x) & filtered.mask(x)))
        values = _values_left(work, x) & _values_left(filtered, x)
        if not self._compiled.code.is_listed(x):
            return values
        rank = work.domains[x].ranges.rank
        return Ranges((rank(low), rank(high)) for low, high in values.runs)

    def _ask_about(self, x: int, nodes: int) -> bool:
        """Returns whether there was an answer."""
        asked = Ranges(self.open[x].runs[-1:])
        (low, high), *_ = asked.runs
        path: _Path = [(x, low - 1, False), (x, high, True)]
        if self._compiled.code.is_listed(x):
            asked = Ranges(self.open[x].runs)
            others = self._work.size(x) - len(asked)
            if len(asked) == 1 or others > _MOST_VALUES_TO_RULE_OUT:
                asked, path = Ranges.of([high]), [(x, high, True)]
            else:
                path = [(x, a, False) for a in self._work.positions(x) if a not in asked]
        answer = self._ask(path, nodes)
        if answer is False:
            self._possible[x] -= asked
            self.open[x] = _Open(Ranges(self.open[x].runs) - asked)
            if not self.open[x].runs:
                del self.open[x]
            if self._compiled.code.is_listed(x) and len(asked) <= _MOST_VALUES_TO_RULE_OUT:
                self._refuted += [(x, a, False) for a in asked]
        return answer is not None

    def _ask(self, path: _Path, nodes: int) -> bool | None:
        """Whether a solution lies at the end of a path, or None if that takes more nodes."""
        driver, search = self._driver, self._driver.search
        self._work.deadline.check()
        search.enter(self._refuted + path, True, None)
        search.prefer([(x, own.runs[-1][1]) for x, own in self.open.items()])
        driver.node_limit = driver.nodes + nodes
        driver.step(1)
        rows = array("q", search.take_solutions())
        for start in range(0, len(rows), self._compiled.width):
            for x in [x for x, own in self.open.items() if own.close(rows[start + x])]:
                del self.open[x]
        return True if rows else False if driver.exhausted else None

    def possible_values(self, x: int) -> int | Ranges | None:
        """As a `SearchVerdict` has them, unless search has nothing to add."""
        work = self._work
        is_vast = work.model.domains[x].is_vast
        if (possible := self._possible.get(x)) is None:
            return _values_left(work, x) if is_vast else None
        if not is_vast:
            return bitsets.from_positions(possible, work.domains[x].size)
        if not self._compiled.code.is_listed(x):
            return possible
        values = work.domains[x].ranges
        return values & Ranges((values[low], values[high]) for low, high in possible.runs)


class _Open:
    """Values that no solution has had yet, as runs from which one can be taken quickly."""

    def __init__(self, values: Ranges) -> None:
        self.runs = list(values.runs)

    def close(self, value: int) -> bool:
        """Returns whether none is left."""
        place = bisect_right(self.runs, (value, math.inf)) - 1
        if place >= 0 and value <= self.runs[place][1]:
            low, high = self.runs[place]
            pieces = (low, value - 1), (value + 1, high)
            self.runs[place : place + 1] = [run for run in pieces if run[0] <= run[1]]
        return not self.runs


def _values_left(work: Workspace, x: int) -> Ranges:
    domain = work.domains[x]
    return domain.subset(work.alive[x]) if x in work.alive else domain.ranges
