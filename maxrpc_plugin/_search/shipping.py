"""Gets a compiled model to the workers of an executor, without sending it with every task."""

from __future__ import annotations

import pickle
import threading
import time
import uuid
import zlib
from concurrent.futures import Executor
from typing import Any

import cloudpickle

from .._basics import Deadline
from .._compile.compiled import CompiledModel
from .placement import Placement, is_dask
from .seats import Seats
from .threads import is_local

# In a worker's process: those of the latest searches, and of any other that may still be running.
_received: dict[str, Seats] = {}
_MOST_RECEIVED, _SECONDS_UNTIL_STALE = 2, 10
_lock = threading.Lock()


class Shipment:
    """A task takes the `name` and the `parcel`, and its worker gives those to `receive`."""

    def __init__(self, compiled: CompiledModel, executor: Executor, slots: int) -> None:
        """`slots` is how many tasks may run at once."""
        self.name = uuid.uuid4().hex
        self.is_local = is_local(executor)
        self._content: Any = Seats(compiled) if self.is_local else _packed(compiled)
        self._is_wanted = True
        self._placement = Placement(executor, slots) if is_dask(executor) else None
        if self._placement:
            self._content = self._placement.store(self._content)

    def parcel(self) -> Any:
        """For the next task. It is None unless it costs nothing, or a worker lacks the model."""
        is_sent, self._is_wanted = self.is_local or self._placement or self._is_wanted, False
        return self._content if is_sent else None

    def options(self, slot: int) -> dict[str, Any]:
        """For the executor's `submit`."""
        return self._placement.options(slot) if self._placement else {}

    def call_the_roll(self, deadline: Deadline) -> None:
        if self._placement:
            self._placement.call_the_roll(deadline)

    def note_missing(self) -> None:
        self._is_wanted = True

    def close(self) -> None:
        """Threads stop at once. Other workers finish their tasks."""
        if self.is_local:
            self._content.close()


def _packed(compiled: CompiledModel) -> bytes:
    """A large model is mostly small numbers, and compressing it takes less than sending it."""
    return zlib.compress(cloudpickle.dumps(compiled), 1)


def receive(name: str, parcel: Seats | bytes | None) -> Seats | None:
    if isinstance(parcel, Seats):
        return parcel
    with _lock:
        if name not in _received and parcel is not None:
            _received[name] = Seats(pickle.loads(zlib.decompress(parcel)))
            for old in list(_received)[:-_MOST_RECEIVED]:
                if time.monotonic() - _received[old].used_at > _SECONDS_UNTIL_STALE:
                    _received.pop(old).close()
        return _received.get(name)
