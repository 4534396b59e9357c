"""Workers that each search the whole problem in a way of their own, and share what they find.

Their messages pass through here. Nogoods hold only for solutions that beat one that has been
reported by then, so a message may be lost, or come late, and nothing but time is lost with it.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._basics import Deadline
from .._engines.kernel import native
from .seats import Seat
from .sequential import SequentialSearch
from .tasks import Job, Report, Result

# A slice is a share of the time so far, within limits. A task costs far more on another process.
_SLICES_IN_THE_TIME_SO_FAR = 30
_SLICE_LIMITS, _REMOTE_SLICE_LIMITS = (0.02, 0.1), (0.15, 0.4)
_SECONDS_UNTIL_MISSED = 1


class _Message(NamedTuple):
    sender: str
    solution: bytes  # As the kernel has it, with the auxiliary variables. It may be empty.
    news: bytes


class _Turn(NamedTuple):
    """What a slice has come to."""

    message: _Message
    heard: int
    is_exhausted: bool


class _Member(NamedTuple):
    heard: int
    seen_at: float


class Portfolio:
    """A task may come to any seat, so a seat gets its role only once it has reported."""

    def __init__(self, is_local: bool) -> None:
        self._started = time.perf_counter()
        self._least_slice, self._most_slice = _SLICE_LIMITS if is_local else _REMOTE_SLICE_LIMITS
        self._members: dict[str, _Member] = {}  # By seat, but for those that are missed.
        self._roles: dict[str, int] = {}
        self._messages: list[_Message] = []
        self._dropped = 0  # The messages that all have heard are dropped.
        self._best_cost: int | None = None
        self._best_solution, self._is_exhausted = b"", False

    def next_job(self, running: Sequence[Job], cost_to_beat: int | None) -> Job | None:
        busy = {job.seat for job in running}
        idle = [seat for seat in self._members if seat not in busy]
        seat = max(idle, key=lambda own: self._members[own].seen_at, default="")
        share = (time.perf_counter() - self._started) / _SLICES_IN_THE_TIME_SO_FAR
        seconds = min(max(share, self._least_slice), self._most_slice)
        roles = {name: self._roles[name] for name in self._members}
        return _Slice(seat, roles, seconds, cost_to_beat, self._dropped, [*self._messages])

    def note(self, job: Job, report: Report) -> None:
        if not report.seat:
            return
        turn: _Turn | None = report.result.rest
        member = self._members.get(report.seat) or self._welcome(report.seat)
        heard = max(member.heard, turn.heard) if turn else member.heard
        self._members[report.seat] = _Member(heard, time.perf_counter())
        if turn:
            self._is_exhausted |= turn.is_exhausted
            self._post(turn.message, report.result.rows[-1][-1] if turn.message.solution else None)
            self._forget()

    def note_new_seats(self) -> None:
        self._members.clear()

    def is_exhausted(self, running: Sequence[Job]) -> bool:
        return self._is_exhausted

    def _welcome(self, seat: str) -> _Member:
        taken = {self._roles[name] for name in self._members}
        self._roles.setdefault(seat, next(n for n in itertools.count() if n not in taken))
        if self._best_solution:
            self._messages.append(_Message("", self._best_solution, b""))
        return _Member(self._dropped, 0)

    def _post(self, message: _Message, cost: int | None) -> None:
        if cost is not None and (self._best_cost is None or cost < self._best_cost):
            self._best_cost, self._best_solution = cost, message.solution
        else:
            message = message._replace(solution=b"")
        if message.solution or message.news:
            self._messages.append(message)

    def _forget(self) -> None:
        """A seat that has been silent for long may be dead, and its role is free."""
        since = time.perf_counter() - _SECONDS_UNTIL_MISSED
        self._members = {name: own for name, own in self._members.items() if own.seen_at >= since}
        heard_by_all = min(member.heard for member in self._members.values())
        del self._messages[: heard_by_all - self._dropped]
        self._dropped = heard_by_all


class _Slice(NamedTuple):
    seat: str
    roles: Mapping[str, int]
    seconds: float
    cost_to_beat: int | None
    first_message: int  # The number of the first of `messages`.
    messages: Sequence[_Message]

    def do(self, seat: Seat, deadline: Deadline, node_limit: int) -> Result:
        if seat.driver is None and seat.name not in self.roles:
            return Result()
        driver = seat.driver or seat.start(deadline, self.roles[seat.name])
        driver.deadline, driver.node_limit = deadline, node_limit
        search, optimises = driver.search, driver.compiled.objective is not None
        news = search.take_news()  # The first call makes it a worker of a portfolio.
        for sender, solution, nogoods in self.messages[max(0, seat.heard - self.first_message) :]:
            if sender != seat.name:
                if solution:
                    search.receive_solution(solution)
                search.receive_news(nogoods)
        seat.heard = max(seat.heard, self.first_message + len(self.messages))
        self._search(driver, optimises)

        # The best is reported until it has been acknowledged, since a report may be lost.
        best, to_beat = driver.best, self.cost_to_beat
        rows = [best] if best and (to_beat is None or best[-1] < to_beat) else []
        solution = search.solution() if rows and optimises else b""
        message = _Message(seat.name, solution, news + search.take_news())
        return Result(rows, len(rows), _Turn(message, seat.heard, driver.exhausted))

    def _search(self, driver: SequentialSearch[native.Search], optimises: bool) -> None:
        pause_at = time.perf_counter() + self.seconds
        while not (driver.exhausted or driver.is_cut_off or (driver.best and not optimises)):
            driver.step(1, pause_at - time.perf_counter())
            found = list(driver.unpacked(driver.search.take_solutions()))
            driver.best = found[-1] if found else driver.best
            if time.perf_counter() >= pause_at or (not found and driver.nodes >= driver.node_limit):
                return
