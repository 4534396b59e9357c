"""Gets a compiled model to the workers of an executor, without sending it with every task."""

from __future__ import annotations

import pickle
import threading
import time
import uuid
import warnings
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import cloudpickle

from .._compile.compiled import CompiledModel
from .seats import Seats

# In a worker's process: those of the latest searches, and of any other that may still be running.
_received: dict[str, Seats] = {}
_MOST_RECEIVED, _SECONDS_UNTIL_STALE = 2, 10
_lock = threading.Lock()


class Shipment:
    """A task takes the `name` and the `parcel`, and its worker gives those to `receive`."""

    def __init__(self, compiled: CompiledModel, executor: Executor) -> None:
        self.name = uuid.uuid4().hex
        self.is_local = isinstance(executor, ThreadPoolExecutor)
        self._content: Any = Seats(compiled) if self.is_local else cloudpickle.dumps(compiled)
        self._is_reference, self._is_wanted = self.is_local, True
        if client := dask_client(executor):
            # Dask's scheduler keeps a task, unlike scattered data, when its workers die.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._content = client.submit(bytes, self._content, pure=False)
            self._is_reference = True

    def parcel(self) -> Any:
        """For the next task. It is None unless it costs nothing, or a worker lacks the model."""
        is_sent, self._is_wanted = self._is_reference or self._is_wanted, False
        return self._content if is_sent else None

    def note_missing(self) -> None:
        self._is_wanted = True

    def close(self) -> None:
        """Threads stop at once. Other workers finish their tasks."""
        if self.is_local:
            self._content.close()


def dask_client(executor: Executor | None) -> Any:
    """None unless the executor is Dask's."""
    is_from_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_from_dask else None


def receive(name: str, parcel: Seats | bytes | None) -> Seats | None:
    if isinstance(parcel, Seats):
        return parcel
    with _lock:
        if name not in _received and parcel is not None:
            _received[name] = Seats(pickle.loads(parcel))
            for old in list(_received)[:-_MOST_RECEIVED]:
                if time.monotonic() - _received[old].used_at > _SECONDS_UNTIL_STALE:
                    _received.pop(old).close()
        return _received.get(name)
