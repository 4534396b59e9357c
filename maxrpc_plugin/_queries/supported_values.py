"""The level `solutions`: search finds out which of the values that are left some solution has.

One search serves all the queries. Each assumes that a variable takes a value that no solution so
far has given it, and prefers such values for the other variables too.
"""

from __future__ import annotations

import math
from array import array
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from .._basics import Deadline, OutOfTime, Progress, bitsets
from .._filter.left import values_left
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._filter.workspace import WipeOut
from .._model import Ranges
from .._search.checking import SolutionCheck
from .._search.decoding import Decoder, Solution
from .._search.sequential import NO_LIMIT, SequentialSearch
from .assumptions import on_what_is_enforced
from .narrowed import NarrowedSearch

_FIRST_NODE_LIMIT, _GROWTH = 1000, 4  # Hard queries wait for the easy ones.
_MOST_VALUES_TO_RULE_OUT = 64
_Path = list[tuple[int, int, bool]]


def keep_supported_values(
    run: FilterRun, known: Solution | None, deadline: Deadline, progress: Progress | None
) -> Sequence[str]:
    """Goes on from a run that is unrefuted. `known` is a solution. Returns notices for the user."""
    queries, kept, is_complete = None, list[int](), False
    with run.by_search(deadline):
        search = on_what_is_enforced(run.model, partial(NarrowedSearch, run), kept)
        queries = SupportQueries(run, search, progress)
        queries.ask_all(known)
        is_complete = True
    left_out = set(range(len(run.model.constraints))).difference(kept)
    solution = known if queries is None else queries.solution or known
    is_sat = None if solution is None else True
    if left_out or run.model.objective:
        solution = None
    elif solution is not None and solution is not known:
        SolutionCheck(run.model).check(solution)
    run.conclude(SearchVerdict(is_sat, is_complete, left_out, solution))
    return search.compiled.notices if queries else ()


class SupportQueries:
    """Sets of values are in the terms of search's rows: positions, or the values of an interval."""

    def __init__(self, run: FilterRun, search: NarrowedSearch, tell: Progress | None) -> None:
        self._run, self._search, self._tell = run, search, tell
        self._work, self._compiled = search.work, search.compiled
        self.solution: Solution | None = None  # The first that it has found.
        self._open: dict[int, _Open] = {}  # Neither known to be in a solution, nor to be in none.
        self._refuted: _Path = []

    def ask_all(self, known: Solution | None) -> None:
        """Removes from the run each value that is in no solution. Raises WipeOut or OutOfTime."""
        search, work = self._search, self._work
        self._run.narrow(search.prune())
        for x in sorted(self._run.model.constrained_variables(), key=work.size):
            if not search.is_free(x):
                self._open[x] = _Open(self._candidates(x))
        variables = len(self._open)
        self._driver = SequentialSearch(search.kernel, self._compiled, work.cache, work.deadline)
        self._driver.progress = self._tell and (lambda _: self._report(variables))
        if known is not None:
            self._close({x: self._in_a_row(x, known[work.model.names[x]]) for x in self._open})
        elif not self._ask([], NO_LIMIT // 2):
            raise WipeOut if self._driver.exhausted else OutOfTime
        nodes = _FIRST_NODE_LIMIT
        while self._open:
            for x in list(self._open):
                while x in self._open and self._ask_about(x, nodes):
                    self._report(variables)
            nodes *= _GROWTH

    def _report(self, variables: int) -> None:
        if self._tell:
            self._tell("searching for supports", 1 - len(self._open) / max(1, variables))

    def _in_a_row(self, x: int, value: Any) -> int:
        position = self._work.domains[x].find(value) if self._compiled.code.is_listed(x) else value
        assert position is not None
        return position

    def _candidates(self, x: int) -> Ranges:
        work, filtered = self._work, self._run.work
        if not work.model.domains[x].is_vast:
            return Ranges(bitsets.runs(filtered.mask(x)))
        values = values_left(filtered, x)
        if not self._compiled.code.is_listed(x):
            return values
        rank = work.domains[x].ranges.rank
        return Ranges((rank(low), rank(high)) for low, high in values.runs)

    def _ask_about(self, x: int, nodes: int) -> bool:
        """Returns whether there was an answer."""
        is_listed, unknown = self._compiled.code.is_listed(x), Ranges(self._open[x].runs)
        asked = Ranges(unknown.runs[-1:])
        (low, high), *_ = asked.runs
        path: _Path = [(x, low - 1, False), (x, high, True)]
        if is_listed:
            asked = unknown
            others = self._work.size(x) - len(asked)
            if len(asked) == 1 or others > _MOST_VALUES_TO_RULE_OUT:
                asked, path = Ranges.of([high]), [(x, high, True)]
            else:
                path = [(x, a, False) for a in self._work.positions(x) if a not in asked]
        answer = self._ask(path, nodes)
        if answer is False:
            self._remove(x, asked)
            self._open[x] = _Open(unknown - asked)
            if not self._open[x].runs:
                del self._open[x]
            if is_listed and len(asked) <= _MOST_VALUES_TO_RULE_OUT:
                self._refuted += [(x, a, False) for a in asked]
        return answer is not None

    def _ask(self, path: _Path, nodes: int) -> bool | None:
        """Whether a solution lies at the end of a path, or None if that takes more nodes."""
        driver, kernel, width = self._driver, self._driver.search, self._compiled.width
        self._work.deadline.check()
        kernel.enter(self._refuted + path, True, self._search.cost_to_beat)
        kernel.prefer([(x, own.runs[-1][1]) for x, own in self._open.items()])
        driver.node_limit = driver.nodes + nodes
        driver.step(1)
        rows = array("q", kernel.take_solutions())
        for start in range(0, len(rows), width):
            self._close(rows[start : start + width])
        if rows and self.solution is None:
            decoder = Decoder.of(self._work, self._compiled.code, ())
            self.solution = decoder.first(tuple(rows[:width]))
        return True if rows else False if driver.exhausted else None

    def _close(self, row: Sequence[int] | Mapping[int, int]) -> None:
        for x in [x for x, own in self._open.items() if own.close(row[x])]:
            del self._open[x]

    def _remove(self, x: int, refuted: Ranges) -> None:
        domain = self._work.domains[x]
        if not self._work.model.domains[x].is_vast:
            self._run.narrow({x: ~bitsets.from_positions(refuted, domain.size)})
            return
        if self._compiled.code.is_listed(x):
            refuted = Ranges(
                (domain.ranges[low], domain.ranges[high]) for low, high in refuted.runs
            )
        self._run.narrow({x: ~refuted})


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
