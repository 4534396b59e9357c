"""The level `solutions`: search finds out which of the values that are left some solution has.

Each query assumes that a variable takes a value that no solution so far has given it, and prefers
such values for the other variables too.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count

from .._basics import Deadline, Progress
from .._compile.predicates import Positions
from .._compile.subproblem import Subproblem
from .._filter.left import narrowed_in
from .._filter.run import FilterRun
from .._filter.verdict import SearchVerdict
from .._filter.workspace import WipeOut
from .._model import Ranges
from .._search.checking import SolutionCheck
from .._search.coding import Cells, as_restriction, fits
from .._search.decoding import Solution
from .._search.oracle import Oracle, Verdict
from .._search.sequential import NO_LIMIT
from .assumptions import OracleMaker, on_what_is_enforced

_GROWTH = 4  # Of the limit on a query's nodes. Hard queries wait for the easy ones.


def keep_supported_values(
    run: FilterRun,
    known: Solution | None,
    deadline: Deadline,
    progress: Progress | None,
    oracle_for: OracleMaker,
) -> Sequence[str]:
    """Goes on from a run that is unrefuted. `known` is a solution. Returns notices for the user."""
    queries, kept, is_complete = None, list[int](), False
    with run.by_search(deadline):
        oracle = on_what_is_enforced(run.model, partial(oracle_for, run, deadline), kept)
        queries = SupportQueries(run, oracle, progress)
        queries.ask_all(what_is_left(run, oracle), known)
        is_complete = True
    left_out = set(range(len(run.model.constraints))).difference(kept)
    solution = known if queries is None else known or queries.solution
    is_sat = None if solution is None else True
    if left_out or run.model.objective:
        solution = None
    elif solution is not None and solution is not known:
        SolutionCheck(run.model).check(solution)
    run.conclude(SearchVerdict(is_sat, is_complete, left_out, solution))
    return oracle.compiled.notices if queries else ()


def what_is_left(run: FilterRun, oracle: Oracle) -> Subproblem:
    """Raises WipeOut."""
    within = narrowed_in(run.work)
    run.narrow(dict(oracle.coding.free_values(within)))
    return Subproblem(oracle.coding.restrictions(within))


class SupportQueries:
    """Sets of values are in the terms of search's rows: positions, or the values of an interval."""

    def __init__(self, run: FilterRun, oracle: Oracle, tell: Progress | None) -> None:
        self._run, self._oracle, self._tell = run, oracle, tell
        self._deadline = run.work.deadline
        self._first: Positions | None = None
        self._left: dict[int, Cells] = {}
        self._narrowed: dict[int, None] = {}  # The variables of which a query has failed.
        # The values that are neither known to be in a solution, nor to be in none.
        self._masks: dict[int, int] = {}
        self._intervals: dict[int, _Open] = {}

    @property
    def solution(self) -> Solution | None:
        """The first that it has found."""
        within = narrowed_in(self._run.work) if self._oracle.coding.free else {}
        return self._oracle.decoder(within).first(self._first) if self._first else None

    def ask_all(self, subproblem: Subproblem, known: Solution | None) -> None:
        """Removes from the run each value that is in no solution. Raises WipeOut or OutOfTime."""
        oracle, self._subproblem = self._oracle, subproblem
        left = self._left = oracle.prune(subproblem, self._deadline)
        for x in oracle.constrained:
            if isinstance(own := left[x], int):
                self._masks[x] = own
            else:
                self._intervals[x] = _Open(own)
        try:
            self._start_from(known)
            self._decide_the_rest()
        finally:
            self._run.narrow(oracle.possible(left.items()))

    def _start_from(self, known: Solution | None) -> None:
        oracle, within = self._oracle, list(self._subproblem.within.items())
        if known is not None:
            self._close(dict(oracle.decoder({}).cells_in(known)))
        for row in () if oracle.compiled.objective else oracle.rows:
            if fits(row, within):
                self._first = self._first or row
                self._close(row)
        if known is None and not self._first and not self._ask({}, NO_LIMIT // 2, True).row:
            raise WipeOut

    def _decide_the_rest(self) -> None:
        """Assumptions keep what is learnt. A subproblem of its own has all strategies."""
        for turn in count():
            if not (variables := [*self._masks, *self._intervals]):
                return
            nodes = self._oracle.few_nodes * _GROWTH ** ((turn + 1) // 2)
            for x in variables:
                while (asked := self._next_about(x)) is not None:
                    verdict = self._ask({x: asked}, nodes, turn == 0 or turn % 2 == 1)
                    if verdict.core is not None:
                        self._remove(x, asked)
                    elif verdict.row is None:
                        break

    def _next_about(self, x: int) -> Cells | None:
        own = self._intervals.get(x)
        return Ranges(own.runs[-1:]) if own else self._masks.get(x)

    def _ask(self, asked: Mapping[int, Cells], nodes: int, assumes: bool) -> Verdict:
        self._deadline.check()
        hint = [(x, mask.bit_length() - 1) for x, mask in self._masks.items()]
        hint += [(x, own.runs[-1][1]) for x, own in self._intervals.items()]
        subproblem = self._subproblem._replace(hint=hint)
        assumed = {x: as_restriction(own) for x, own in asked.items()}
        if not assumes:
            known = {x: as_restriction(self._left[x]) for x in self._narrowed}
            subproblem, assumed = subproblem.narrowed(known | assumed), {}
        tell = self._report if self._tell else None
        verdict = self._oracle.ask(subproblem, assumed, self._deadline, nodes, tell)
        if verdict.row:
            self._first = self._first or verdict.row
            self._close(verdict.row)
        self._report()
        return verdict

    def _report(self, _nodes: int = 0) -> None:
        if self._tell:
            share = (len(self._masks) + len(self._intervals)) / max(
                1, len(self._oracle.constrained)
            )
            self._tell("searching for supports", 1 - share)

    def _close(self, row: Sequence[int] | Mapping[int, int]) -> None:
        self._masks = {x: rest for x, own in self._masks.items() if (rest := own & ~(1 << row[x]))}
        for x in [x for x, own in self._intervals.items() if own.close(row[x])]:
            del self._intervals[x]

    def _remove(self, x: int, refuted: Cells) -> None:
        left, self._narrowed[x] = self._left[x], None
        if isinstance(left, int) and isinstance(refuted, int):
            self._left[x] = left & ~refuted
            del self._masks[x]
        elif isinstance(left, Ranges) and isinstance(refuted, Ranges):
            self._left[x] = left - refuted
            self._intervals[x].runs.pop()
            if not self._intervals[x].runs:
                del self._intervals[x]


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
