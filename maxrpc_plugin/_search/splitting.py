"""Splits the search tree into subproblems, each of which is a path of decisions.

A job works through some paths, and returns those that are still open. So the load evens out.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

from .._basics import Deadline, bitsets
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .._engines.kernel import native
from .seats import Seat
from .sequential import SequentialSearch
from .tasks import Job, Purpose, Report, Result

Path = list[tuple[int, int, bool]]
_SLICE, _SLICE_WHILE_OTHERS_WAIT = 0.3, 0.02
_MOST_ROWS_IN_A_REPORT = 10_000
_MOST_WAYS = 256


class Splitting:
    def __init__(self, purpose: Purpose, slots: int) -> None:
        self._purpose, self._slots = purpose, slots
        self._paths: list[Path] = [[]]

    def next_job(self, running: Sequence[Job], cost_to_beat: int | None) -> Job | None:
        if not (paths := self._paths):
            return None
        paths.sort(key=len)
        own = paths[:: self._slots]
        del paths[:: self._slots]
        others_wait = (
            not paths and len(running) + 1 < self._slots and self._purpose in ("count", "all")
        )
        # The first job is not cut short: what it learns decides the top of the tree.
        seconds = _SLICE_WHILE_OTHERS_WAIT if others_wait and own[0] else _SLICE
        return _Subproblems(own, self._purpose, seconds, cost_to_beat)

    def note(self, job: _Subproblems, report: Report) -> None:
        self._paths += job.paths if report.result.rest is None else report.result.rest

    def note_new_seats(self) -> None:
        """Any seat can take any path."""

    def is_exhausted(self, running: Sequence[Job]) -> bool:
        return not self._paths and not running


class _Subproblems(NamedTuple):
    paths: list[Path]
    purpose: Purpose
    seconds: float
    cost_to_beat: int | None
    seat: str = ""

    def do(self, seat: Seat, deadline: Deadline, node_limit: int) -> Result:
        driver = seat.driver or seat.start(deadline)
        search, count_before = driver.search, driver.search.count()
        driver.deadline, driver.node_limit = deadline, node_limit
        search.take_solutions()

        paths, harvest = list(self.paths), _Harvest(self, driver)
        while paths:
            # Nogoods do not outlive a path, so restarts would waste much of an enumeration.
            search.enter(paths[-1], not paths[-1], harvest.cost)
            paused = harvest.gather()
            if paused or driver.exhausted:
                paths[-1:] = _even_out(search.frontier(), driver.compiled) if paused else []
            if harvest.is_over or not driver.exhausted:
                break
        solutions = harvest.found if harvest.lists_all else search.count() - count_before
        return Result(harvest.rows, solutions, paths)


class _Harvest:
    """The solutions of one job. Only the first, or the best, is kept unless all are wanted."""

    def __init__(self, job: _Subproblems, driver: SequentialSearch[native.Search]) -> None:
        self._purpose, self._driver = job.purpose, driver
        self._pause_at = time.perf_counter() + job.seconds
        self.lists_all = job.purpose != "count" or driver.compiled.predicates.see_solutions
        self.rows: list[Positions] = []
        self.found = 0
        self.cost = job.cost_to_beat

    @property
    def is_over(self) -> bool:
        enough = 1 if self._purpose == "first" else _MOST_ROWS_IN_A_REPORT
        return len(self.rows) >= enough or time.perf_counter() >= self._pause_at

    def gather(self) -> bool:
        """Searches the current subproblem. Returns whether it was paused, and so can go on."""
        driver, in_batches = self._driver, self.lists_all and self._purpose in ("count", "all")
        while True:
            wanted = (
                _MOST_ROWS_IN_A_REPORT
                if in_batches
                else int(not self.rows or self._purpose == "best")
            )
            paused = driver.step(wanted, self._pause_at - time.perf_counter())
            packed = driver.search.take_solutions()
            found = list(driver.unpacked(packed))
            self.found += len(found)
            if found and self._purpose == "best":
                self.rows, self.cost = found[-1:], found[-1][-1]
            self.rows += found if self._purpose == "all" else found[: not self.rows]
            if not paused or not packed or self.is_over:
                return paused


def _even_out(paths: list[Path], compiled: CompiledModel) -> list[Path]:
    """The first path, x != a near the root, is most of the work. It becomes one for each value."""
    if len(paths) < 2 or paths[0][-1][2] or not compiled.code.is_listed(paths[0][-1][0]):
        return paths
    (*prefix, (x, _, _)), rest = paths[0], paths[1:]
    values = compiled.code.alive.get(x, (1 << compiled.code.sizes[x]) - 1)
    for y, a, _ in paths[0]:
        if y == x:
            values &= ~(1 << a)
    if values.bit_count() > _MOST_WAYS:
        return paths
    return [[*prefix, (x, a, True)] for a in bitsets.positions(values)] + rest
