"""The searches that a process keeps, with what they have learnt, from one task to the next."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._basics import Deadline, OutOfTime
from .._compile.compiled import CompiledModel
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .sequential import SequentialSearch


class Seat:
    """One worker of a run. Its search starts with the first task that needs it."""

    def __init__(self, seats: Seats, sharers: int) -> None:
        self.name, self._seats, self.sharers = os.urandom(8).hex(), seats, sharers
        self.driver: SequentialSearch[native.Search] | None = None
        self.heard = 0  # How many messages of a portfolio it has read.

    def start(self, deadline: Deadline, role: int = 0) -> SequentialSearch[native.Search]:
        compiled, cache = self._seats.compiled, PredicateCache()
        search = compiled.start_kernel(cache, deadline, role, self.sharers)
        self.driver = SequentialSearch(
            search, compiled, cache, deadline, progress=self._seats.stop_if_closed
        )
        return self.driver


class Seats:
    """There are as many as tasks have run at once, on whichever threads."""

    def __init__(self, compiled: CompiledModel) -> None:
        self.compiled, self.used_at = compiled, time.monotonic()
        self._idle: dict[str, Seat] = {}
        self._lock, self._is_closed = threading.Lock(), False

    @contextmanager
    def taken(self, preferred: str, sharers: int) -> Iterator[Seat]:
        """One that an exception has come from is given up, as is one with another share."""
        with self._lock:
            self._idle = {name: own for name, own in self._idle.items() if own.sharers == sharers}
            name = preferred if preferred in self._idle else next(iter(self._idle), "")
            seat = self._idle.pop(name, None) or Seat(self, sharers)
        yield seat
        with self._lock:
            self.used_at = time.monotonic()
            if not self._is_closed and not (seat.driver and seat.driver.mishap):
                self._idle[seat.name] = seat

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._idle.clear()

    def stop_if_closed(self, _nodes: int) -> None:
        if self._is_closed:
            raise OutOfTime
