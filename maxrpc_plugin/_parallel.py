"""Splits a search into subproblems for an executor.

A subproblem is a path of decisions. A task works through some paths for a fraction of a second, and
returns what it found with the paths that are still open. So the load evens out by itself, a task
that is run again after a worker's death gives the same kind of answer, and no work goes on for long
once there is an answer.
"""

from __future__ import annotations

import os
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Literal, NamedTuple

import cloudpickle

from . import _masks
from ._explorer import NO_LIMIT, Explorer
from ._kernel import native
from ._options import Deadline
from ._problem import Problem, Row

Path = list[tuple[int, int, bool]]
Goal = Literal["first", "count", "all"]
_SLICE, _SLICE_WHILE_OTHERS_WAIT = 0.3, 0.02
_MOST_ROWS_IN_A_REPORT = 10_000
_MOST_WAYS = 256

# Each worker thread keeps its search, and what that has learnt, from one task to the next.
_kept = threading.local()


class _Report(NamedTuple):
    rows: list[Row]
    solutions: int
    nodes: int
    open_paths: list[Path]


class ParallelExplorer:
    """Works like `Explorer`."""

    checks = 0

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        node_limit: int,
        progress: Callable[[int], None] | None,
        executor: Executor | None,
    ) -> None:
        self._problem, self._deadline, self._node_limit = problem, deadline, node_limit
        self._progress, self._executor = progress, executor
        self._slots = (
            problem.options.workers
            or getattr(executor, "_max_workers", None)
            or os.cpu_count()
            or 1
        )
        self.nodes = 0
        self.exhausted = False

    def rows(self, goal: Goal = "all") -> Iterator[Row]:
        for report in self._reports(goal):
            yield from report.rows

    def count(self) -> tuple[Row | None, int]:
        first, total = None, 0
        for report in self._reports("count"):
            first = first or next(iter(report.rows), None)
            total += report.solutions
        return first, total

    def _reports(self, goal: Goal) -> Iterator[_Report]:
        executor = self._executor or ThreadPoolExecutor(self._slots)
        in_process = isinstance(executor, ThreadPoolExecutor)
        payload = self._problem if in_process else cloudpickle.dumps(self._problem)
        name = uuid.uuid4().hex
        paths: list[Path] = [[]]
        running: dict[Future[_Report], int] = {}  # With the nodes that each may use.
        try:
            while True:
                while paths and len(running) < self._slots and self._deadline.left():
                    unpromised = self._node_limit - self.nodes - sum(running.values())
                    if unpromised <= 0:
                        break
                    nodes = -(-unpromised // (self._slots - len(running)))
                    paths.sort(key=len)
                    own = paths[:: self._slots]
                    del paths[:: self._slots]
                    others_wait = not paths and len(running) + 1 < self._slots and goal != "first"
                    # The first task is not cut short: what it learns decides the top of the tree.
                    seconds = _SLICE_WHILE_OTHERS_WAIT if others_wait and own[0] else _SLICE
                    task = name, payload, own, goal, nodes, seconds, self._deadline.left()
                    running[executor.submit(_explore, *task)] = nodes
                if not running or not self._deadline.left():
                    self.exhausted = not paths and not running
                    return
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    del running[future]
                    report = future.result()
                    self.nodes += report.nodes
                    paths += report.open_paths
                    yield report
                if self._progress:
                    self._progress(self.nodes)
        finally:
            for future in running:
                future.cancel()
            if self._executor is None:
                executor.shutdown(wait=False)


def _explore(
    name: str,
    payload: Problem | bytes,
    paths: list[Path],
    goal: Goal,
    nodes: int,
    seconds: float,
    time_limit: float,
) -> _Report:
    if getattr(_kept, "name", None) != name:
        problem = pickle.loads(payload) if isinstance(payload, bytes) else payload
        _kept.explorer, _kept.name = Explorer(problem, Deadline(None), NO_LIMIT), name
    explorer: Explorer = _kept.explorer
    problem, search = explorer.problem, explorer.search
    assert isinstance(search, native.Search)
    nodes_before, count_before = explorer.nodes, search.count()
    explorer.deadline, explorer.node_limit = Deadline(time_limit), nodes_before + nodes
    search.take_solutions()

    paths, rows, listed = list(paths), list[Row](), 0
    pause_at = time.perf_counter() + seconds
    must_list = goal != "count" or bool(problem.predicates)
    while paths:
        # Nogoods do not outlive a task, so restarts would waste much of an enumeration.
        search.enter(paths[-1], goal == "first" or not paths[-1])
        while True:
            wanted = _MOST_ROWS_IN_A_REPORT if goal != "first" and must_list else int(not rows)
            paused = explorer.step(wanted, pause_at - time.perf_counter())
            packed = search.take_solutions()
            found = list(problem.rows(packed))
            listed += len(found)
            rows += found if goal == "all" else found[: not rows]
            is_over = (
                time.perf_counter() >= pause_at
                or (goal == "first" and bool(rows))
                or len(rows) >= _MOST_ROWS_IN_A_REPORT
            )
            if not paused or not packed or is_over:
                break
        if paused or explorer.exhausted:
            paths[-1:] = _even_out(search.frontier(), problem) if paused else []
        if is_over or not explorer.exhausted:
            break
    solutions = listed if must_list else search.count() - count_before
    return _Report(rows, solutions, explorer.nodes - nodes_before, paths)


def _even_out(paths: list[Path], problem: Problem) -> list[Path]:
    """The first path, x != a near the root, is most of the work. It becomes one for each value."""
    if len(paths) < 2 or paths[0][-1][2]:
        return paths
    (*prefix, (x, _, _)), rest = paths[0], paths[1:]
    values = problem.alive.get(x, (1 << problem.sizes[x]) - 1)
    for y, a, _ in paths[0]:
        if y == x:
            values &= ~(1 << a)
    if values.bit_count() > _MOST_WAYS:
        return paths
    return [[*prefix, (x, a, True)] for a in _masks.positions(values)] + rest
