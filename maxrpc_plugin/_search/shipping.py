"""Gets a compiled model to the workers of an executor, without sending it with every task."""

from __future__ import annotations

import pickle
import uuid
import warnings
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import cloudpickle

from .._compile.compiled import CompiledModel

_received: dict[
    str, CompiledModel
] = {}  # In a worker's process: the models of the latest searches.
_MOST_RECEIVED = 2


class Shipment:
    """A task takes the `name` and the `parcel`, and its worker gives those to `receive`."""

    def __init__(self, compiled: CompiledModel, executor: Executor) -> None:
        self.name = uuid.uuid4().hex
        self._content: Any = compiled
        self._is_reference, self._is_wanted = True, True
        if isinstance(executor, ThreadPoolExecutor):
            return
        self._content = cloudpickle.dumps(compiled)
        if type(executor).__module__.startswith("distributed.") and hasattr(executor, "_client"):
            # Dask's scheduler keeps a task, unlike scattered data, when its workers die.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._content = executor._client.submit(bytes, self._content, pure=False)
        else:
            self._is_reference = False

    def parcel(self) -> Any:
        """For the next task. It is None unless it costs nothing, or a worker lacks the model."""
        is_sent, self._is_wanted = self._is_reference or self._is_wanted, False
        return self._content if is_sent else None

    def note_missing(self) -> None:
        self._is_wanted = True


def receive(name: str, parcel: CompiledModel | bytes | None) -> CompiledModel | None:
    if isinstance(parcel, CompiledModel):
        return parcel
    if (compiled := _received.get(name)) is None and parcel is not None:
        compiled = _received[name] = pickle.loads(parcel)
        for old in list(_received)[:-_MOST_RECEIVED]:
            _received.pop(old, None)
    return compiled
