"""Drives a search on the workers of an executor.

A first or best solution is sought by a portfolio. Counting and listing split the tree, as does the
paper's plain search, which has no strategies to differ in.

Workers have equal shares of the memory limit. If one needs more, half as many start afresh.
"""

from __future__ import annotations

import warnings
from array import array
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import chain
from typing import TypeVar

from .._basics import Deadline, OutOfTime, cores
from .._compile.compiled import CompiledModel
from .._compile.predicates import Positions
from .placement import is_dask, threads_of
from .portfolio import Portfolio
from .sequential import OUT_OF_MEMORY, Wanted
from .shipping import Shipment
from .splitting import Splitting
from .statistics import Counts, work_in
from .tasks import Job, Plan, Purpose, Raised, Report, Result, Task, work_on
from .threads import Threads

_T = TypeVar("_T")
_SECONDS_FOR_LAST_REPORTS = 0.2
_MOST_TASKS_FOR_A_CORE = 4  # More would only take turns, and each has to be set up.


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
        self.compiled, self._deadline, self.node_limit = compiled, deadline, node_limit
        self._progress, self._executor = progress, executor
        self._slots = _slots_of(executor, compiled.options.workers, deadline)
        self._sharers = self._slots if compiled.options.workers else 1  # Of the memory limit.
        self.nodes = self.count = 0
        self.exhausted, self.mishap = False, ""
        self.best: Positions | None = None
        self.bound: int | None = None
        self._counts: dict[str, Counts] = {}
        self._running: dict[Future[Report], Task] = {}

    def counts(self) -> list[Counts]:
        return list(self._counts.values())

    @property
    def work(self) -> int:
        """Of one worker, on average."""
        return sum(map(work_in, self._counts.values())) // self._slots

    def in_turns(self, task: Callable[[], Iterator[_T]]) -> Generator[_T | None, None, None]:
        """No more tasks are handed out while the caller has a None."""
        yield None
        for item in task():
            yield item
            yield None

    def batches(self, wanted: Wanted) -> Iterator[bytes]:
        for result in self._results("first" if wanted == "first" else "all"):
            yield array("q", chain.from_iterable(result.rows)).tobytes()

    def improvements(self, wait: Callable[[], float]) -> Iterator[Positions]:
        """Ever better rows. Those found while `wait` gives a time still to go are passed over."""
        reported = None
        for _ in self._results("best"):
            if self.best and self.best is not reported and wait() <= 0:
                yield (reported := self.best)
        if self.best and self.best is not reported:
            yield self.best

    def samples(self) -> Iterator[Positions]:
        return chain.from_iterable(result.rows for result in self._results("count"))

    def _results(self, purpose: Purpose) -> Iterator[Result]:
        executor = self._executor or Threads()
        shipment, last_call = Shipment(self.compiled, executor, self._slots), None
        has_strategies = purpose in ("first", "best") and self.compiled.options.search == "default"
        plan: Plan = (
            Portfolio(shipment.is_local) if has_strategies else Splitting(purpose, self._slots)
        )
        results: list[Result] = []
        try:
            while True:
                is_exhausted = plan.is_exhausted(self._jobs())
                if not (is_exhausted or last_call):
                    self._call_the_roll(shipment)
                if not self._deadline.left() or self.mishap:
                    last_call = last_call or Deadline(_SECONDS_FOR_LAST_REPORTS)
                elif not is_exhausted:
                    self._hand_out(executor, shipment, plan)
                yield from results  # The workers go on while the caller looks at them.
                if is_exhausted or not self._running or (last_call and not last_call.left()):
                    self.exhausted = is_exhausted and not self.mishap
                    return
                done = wait(self._running, 0.1, FIRST_COMPLETED).done
                results = [own for future in done if (own := self._collect(future, shipment, plan))]
                if self._progress:
                    self._progress(self.nodes)
        finally:
            for future in self._running:
                future.cancel()
            shipment.close()
            if self._executor is None:
                executor.shutdown(wait=False)

    def _call_the_roll(self, shipment: Shipment) -> None:
        try:
            shipment.call_the_roll(self._deadline)
        except OutOfTime:
            pass
        except Exception as error:
            self._note_loss(error)

    def _jobs(self) -> list[Job]:
        return [task.job for task in self._running.values()]

    def _hand_out(self, executor: Executor, shipment: Shipment, plan: Plan) -> None:
        running, cost = self._running, self.best[-1] if self.best else None
        while len(running) < self._slots and self._deadline.left():
            unpromised = self.node_limit - self.nodes - sum(own.nodes for own in running.values())
            if unpromised <= 0 or (job := plan.next_job(self._jobs(), cost)) is None:
                return
            nodes = -(-unpromised // (self._slots - len(running)))
            slot = min(set(range(self._slots)) - {own.slot for own in running.values()})
            task = Task(shipment.name, job, nodes, self._deadline.left(), slot, self._sharers)
            try:
                options = shipment.options(slot)
                running[executor.submit(work_on, task, shipment.parcel(), **options)] = task
            except Exception as error:
                self._note_loss(error)
                return

    def _collect(self, future: Future[Report], shipment: Shipment, plan: Plan) -> Result | None:
        task = self._running.pop(future)
        try:
            report = future.result()
        except Raised as carrier:
            # From another process, the carrier has its traceback.
            error: Exception = carrier.args[0]
            raise error from (error.__cause__ if carrier.__cause__ is error else carrier.__cause__)
        except Exception as loss:
            self._note_loss(loss)
            return None
        if report.mishap == OUT_OF_MEMORY and task.sharers == self._sharers > 1:
            self._slots = self._sharers = self._sharers // 2
            plan.note_new_seats()
        if task.sharers > self._sharers:  # Its seat is given up, and its job is to do again.
            report = Report(nodes=report.nodes)
        plan.note(task.job, report)
        if not report.seat:
            shipment.note_missing()
        self._note(report)
        return report.result

    def _note(self, report: Report) -> None:
        self.nodes += report.nodes
        self.count += report.result.solutions
        self.mishap = self.mishap or report.mishap
        known = self._counts.get(report.seat, {})
        if report.counts and work_in(report.counts) >= work_in(
            known
        ):  # They may come out of order.
            self._counts[report.seat] = report.counts
        if report.bound is not None and (self.bound is None or report.bound > self.bound):
            self.bound = report.bound
        for row in report.result.rows if self.compiled.objective else ():
            if self.best is None or row[-1] < self.best[-1]:
                self.best = row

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


def _slots_of(executor: Executor | None, workers: int | None, deadline: Deadline) -> int:
    size = cores() if executor is None else getattr(executor, "_max_workers", None)
    if workers:
        return min(workers, _MOST_TASKS_FOR_A_CORE * size) if size else workers
    return threads_of(executor, deadline) if is_dask(executor) else size or cores()
