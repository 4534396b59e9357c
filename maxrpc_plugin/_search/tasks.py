"""What an executor is given to run, and what comes back.

A task works for a fraction of a second. So one that is run again after a worker's death loses
little, and no work goes on for long once there is an answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol

from .._basics import Deadline, OutOfTime
from .._compile.predicates import Positions
from .seats import Seat, Seats
from .shipping import receive
from .statistics import Counts

Purpose = Literal["first", "count", "all", "best"]


class Result(NamedTuple):
    rows: Sequence[Positions] = ()
    solutions: int = 0
    rest: Any = None  # For the job's plan. It is None if the job has not been begun.


class Job(Protocol):
    @property
    def seat(self) -> str:
        """The one that it would rather have."""

    def do(self, seat: Seat, deadline: Deadline, node_limit: int) -> Result:
        """The limit includes the nodes of the seat's earlier jobs."""


class Task(NamedTuple):
    name: str  # Of the whole search.
    job: Job
    nodes: int
    time_limit: float
    slot: int  # No two that are running have the same.
    sharers: int  # So many workers share the memory limit.


class Report(NamedTuple):
    result: Result = Result()
    seat: str = ""  # There is none if the worker lacked the model, or the time to start.
    nodes: int = 0
    mishap: str = ""
    counts: Counts | None = None  # Of all its seat's tasks so far.
    bound: int | None = None


class Plan(Protocol):
    """A way to share a search among workers."""

    def next_job(self, running: Sequence[Job], cost_to_beat: int | None) -> Job | None: ...

    def note(self, job: Any, report: Report) -> None: ...

    def note_new_seats(self) -> None:
        """No seat that has reported so far will come again."""

    def is_exhausted(self, running: Sequence[Job]) -> bool: ...


class Raised(Exception):
    """Carries an error of a task's own, such as a predicate's, as opposed to its executor's."""


def work_on(task: Task, parcel: Seats | bytes | None) -> Report:
    deadline = Deadline(task.time_limit)
    try:
        if (seats := receive(task.name, parcel)) is None:
            return Report()
        with seats.taken(task.job.seat, task.sharers) as seat:
            before = seat.driver.nodes if seat.driver else 0
            result = task.job.do(seat, deadline, before + task.nodes)
            if (driver := seat.driver) is None:
                return Report(result, seat.name)
            counts = driver.search.statistics()
            return Report(
                result, seat.name, driver.nodes - before, driver.mishap, counts, driver.bound
            )
    except OutOfTime:
        return Report()
    except Exception as error:
        raise Raised(error) from error
