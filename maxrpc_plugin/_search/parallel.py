"""Splits a search into subproblems for an executor.

A subproblem is a path of decisions. A task works through some paths for a fraction of a second, and
returns what it found with the paths that are still open. So the load evens out by itself, a task
that is run again after a worker's death gives the same kind of answer, and no work goes on for long
once there is an answer.
"""

from __future__ import annotations

import os
import threading
import time
import warnings
from array import array
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import chain
from typing import Literal, NamedTuple

from .._basics import Deadline, OutOfTime, bitsets
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .sequential import SequentialSearch, Wanted
from .shipping import Shipment, receive
from .statistics import Counts

Path = list[tuple[int, int, bool]]
Goal = Literal["first", "count", "all", "best"]
_SLICE, _SLICE_WHILE_OTHERS_WAIT = 0.3, 0.02
_SECONDS_FOR_LAST_REPORTS = 0.2
_MOST_ROWS_IN_A_REPORT = 10_000
_MOST_WAYS = 256

# Each worker thread keeps its search, and what that has learnt, from one task to the next.
_kept = threading.local()


class _Report(NamedTuple):
    rows: list[Positions]
    solutions: int
    nodes: int
    open_paths: list[Path]
    mishap: str = ""
    lacked_the_model: bool = False
    worker: str = ""
    counts: Counts | None = None  # Of all its worker's tasks so far.
    bound: int | None = None


class _Raised(Exception):
    """Carries an error of a task's own, such as a predicate's, as opposed to its executor's."""


class ParallelSearch:
    """Works like `SequentialSearch`."""

    def __init__(
        self,
        compiled: CompiledModel,
        deadline: Deadline,
        node_limit: int,
        progress: Callable[[int], None] | None,
        executor: Executor | None,
    ) -> None:
        self.compiled, self._deadline, self._node_limit = compiled, deadline, node_limit
        self._progress, self._executor = progress, executor
        self._slots = (
            compiled.options.workers
            or getattr(executor, "_max_workers", None)
            or os.cpu_count()
            or 1
        )
        self.nodes = self.count = 0
        self.exhausted, self.mishap = False, ""
        self.best: Positions | None = None  # Each new task is given its cost.
        self.bound: int | None = None
        self._paths: list[Path] = [[]]
        self._counts: dict[str, Counts] = {}
        self._running: dict[Future[_Report], int] = {}  # With the nodes that each may use.

    def counts(self) -> list[Counts]:
        return list(self._counts.values())

    def batches(self, wanted: Wanted) -> Iterator[bytes]:
        for report in self._reports("first" if wanted == "first" else "all"):
            yield array("q", chain.from_iterable(report.rows)).tobytes()

    def improvements(self, wait: Callable[[], float]) -> Iterator[Positions]:
        """A task reports only its best row, so none needs to be passed over."""
        for row in chain.from_iterable(report.rows for report in self._reports("best")):
            if self.best is None or row[-1] < self.best[-1]:
                self.best = row
                yield row

    def samples(self) -> Iterator[Positions]:
        return chain.from_iterable(report.rows for report in self._reports("count"))

    def _reports(self, goal: Goal) -> Iterator[_Report]:
        executor = self._executor or ThreadPoolExecutor(self._slots)
        shipment, last_call = Shipment(self.compiled, executor), None
        try:
            while True:
                if self._deadline.left() and not self.mishap:
                    self._hand_out(executor, shipment, goal)
                else:
                    last_call = last_call or Deadline(_SECONDS_FOR_LAST_REPORTS)
                if not self._running or (last_call and not last_call.left()):
                    self.exhausted = not (self._paths or self._running or self.mishap)
                    return
                for future in wait(self._running, 0.1, FIRST_COMPLETED).done:
                    if report := self._collect(future, shipment):
                        yield report
                if self._progress:
                    self._progress(self.nodes)
        finally:
            for future in self._running:
                future.cancel()
            if self._executor is None:
                executor.shutdown(wait=False)

    def _hand_out(self, executor: Executor, shipment: Shipment, goal: Goal) -> None:
        paths, running = self._paths, self._running
        while paths and len(running) < self._slots:
            unpromised = self._node_limit - self.nodes - sum(running.values())
            if unpromised <= 0:
                return
            nodes = -(-unpromised // (self._slots - len(running)))
            paths.sort(key=len)
            own = paths[:: self._slots]
            del paths[:: self._slots]
            others_wait = not paths and len(running) + 1 < self._slots and goal in ("count", "all")
            # The first task is not cut short: what it learns decides the top of the tree.
            seconds = _SLICE_WHILE_OTHERS_WAIT if others_wait and own[0] else _SLICE
            limits = nodes, seconds, self._deadline.left(), self.best[-1] if self.best else None
            task = _Task(shipment.name, own, goal, *limits)
            try:
                running[executor.submit(_work_on, task, shipment.parcel())] = nodes
            except Exception as error:
                self._note_loss(error)
                return

    def _collect(self, future: Future[_Report], shipment: Shipment) -> _Report | None:
        del self._running[future]
        try:
            report = future.result()
        except _Raised as carrier:
            # From another process, the carrier has its traceback.
            error: Exception = carrier.args[0]
            raise error from (error.__cause__ if carrier.__cause__ is error else carrier.__cause__)
        except Exception as loss:
            self._note_loss(loss)
            return None
        self.nodes += report.nodes
        self.count += report.solutions
        known = self._counts.get(report.worker, {})
        if report.counts and _work(report.counts) >= _work(known):  # They may come out of order.
            self._counts[report.worker] = report.counts
        if report.bound is not None and (self.bound is None or report.bound > self.bound):
            self.bound = report.bound
        self._paths += report.open_paths
        self.mishap = self.mishap or report.mishap
        if report.lacked_the_model:
            shipment.note_missing()
        return report

    def _note_loss(self, error: Exception) -> None:
        """The executor has lost a task. That is an error only while there is nothing to lose."""
        if not self.nodes and not self.count:
            raise error
        if not self.mishap:
            self.mishap = "a lost worker"
            message = (
                f"{self.mishap} cut the search short, so its result is not complete: {error!r}"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=2)


def _work(counts: Counts) -> int:
    return sum(counts.get("work", {}).values())


class _Task(NamedTuple):
    name: str  # Of the whole search.
    paths: list[Path]
    goal: Goal
    nodes: int
    seconds: float
    time_limit: float
    cost_to_beat: int | None


def _work_on(task: _Task, parcel: CompiledModel | bytes | None) -> _Report:
    deadline = Deadline(task.time_limit)
    try:
        if getattr(_kept, "name", None) != task.name:
            if (compiled := receive(task.name, parcel)) is None:
                return _Report([], 0, 0, task.paths, lacked_the_model=True)
            _kept.name = _kept.driver = None
            cache = PredicateCache()
            search = compiled.start_kernel(cache, deadline)
            _kept.driver = SequentialSearch(search, compiled, cache, deadline)
            _kept.name, _kept.worker = task.name, os.urandom(8).hex()
        report = _explore(task, _kept.driver, deadline)
        counts, bound = _kept.driver.search.statistics(), _kept.driver.bound
        return report._replace(worker=_kept.worker, counts=counts, bound=bound)
    except OutOfTime:
        return _Report([], 0, 0, task.paths)
    except Exception as error:
        raise _Raised(error) from error


def _explore(task: _Task, driver: SequentialSearch[native.Search], deadline: Deadline) -> _Report:
    search = driver.search
    assert isinstance(driver.compiled, CompiledModel)
    nodes_before, count_before = driver.nodes, search.count()
    driver.deadline, driver.node_limit = deadline, nodes_before + task.nodes
    search.take_solutions()

    paths, harvest = list(task.paths), _Harvest(task, driver)
    while paths:
        # Nogoods do not outlive a task, so restarts would waste much of an enumeration.
        search.enter(paths[-1], task.goal in ("first", "best") or not paths[-1], harvest.cost)
        paused = harvest.gather()
        if paused or driver.exhausted:
            paths[-1:] = _even_out(search.frontier(), driver.compiled) if paused else []
        if harvest.is_over or not driver.exhausted:
            break
    solutions = harvest.found if harvest.lists_all else search.count() - count_before
    return _Report(harvest.rows, solutions, driver.nodes - nodes_before, paths, driver.mishap)


class _Harvest:
    """The solutions of one task. Only the first, or the best, is kept unless all are wanted."""

    def __init__(self, task: _Task, driver: SequentialSearch[native.Search]) -> None:
        self._goal, self._driver = task.goal, driver
        self._pause_at = time.perf_counter() + task.seconds
        self.lists_all = task.goal != "count" or driver.compiled.predicates.see_solutions
        self.rows: list[Positions] = []
        self.found = 0
        self.cost = task.cost_to_beat

    @property
    def is_over(self) -> bool:
        enough = 1 if self._goal == "first" else _MOST_ROWS_IN_A_REPORT
        return len(self.rows) >= enough or time.perf_counter() >= self._pause_at

    def gather(self) -> bool:
        """Searches the current subproblem. Returns whether it was paused, and so can go on."""
        driver, in_batches = self._driver, self.lists_all and self._goal in ("count", "all")
        while True:
            wanted = (
                _MOST_ROWS_IN_A_REPORT if in_batches else int(not self.rows or self._goal == "best")
            )
            paused = driver.step(wanted, self._pause_at - time.perf_counter())
            packed = driver.search.take_solutions()
            found = list(driver.unpacked(packed))
            self.found += len(found)
            if found and self._goal == "best":
                self.rows, self.cost = found[-1:], found[-1][-1]
            self.rows += found if self._goal == "all" else found[: not self.rows]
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
