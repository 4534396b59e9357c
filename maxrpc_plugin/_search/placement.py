"""What Dask needs to be told, so that a search stays on the same workers and keeps them busy."""

from __future__ import annotations

import time
import warnings
from concurrent.futures import Executor
from typing import Any

from .._basics import Deadline, MaxRPCError

_SECONDS_BETWEEN_ROLL_CALLS, _SECONDS_UNTIL_SILENT, _SECONDS_OF_GRACE = 1, 60.0, 0.2


class Placement:
    """Each slot has a thread of the cluster. Left alone, Dask would queue the first tasks where
    the model is, and give later ones to any idle worker, which has learnt nothing.
    """

    def __init__(self, executor: Any, slots: int) -> None:
        self._client, self._slots = executor._client, slots
        self._is_left_to_the_user = bool({"workers", "resources"} & executor._kwargs.keys())
        self._workers: list[str] = []  # By slot. There are fewer if the cluster is too small.
        self._called_at = -float("inf")

    def store(self, content: object) -> Any:
        """As the result of a task, which unlike scattered data outlives its worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, content, pure=False)

    def options(self, slot: int) -> dict[str, Any]:
        """For `submit`. A pure task would be hashed, which can take as long as running it."""
        if self._is_left_to_the_user or slot >= len(self._workers):
            return {"pure": False}
        return {"pure": False, "workers": [self._workers[slot]], "allow_other_workers": True}

    def call_the_roll(self, deadline: Deadline) -> None:
        """Now and then, since workers come and go. Those that are in use stay so."""
        if time.monotonic() - self._called_at < _SECONDS_BETWEEN_ROLL_CALLS:
            return
        threads = _threads(self._client, deadline)
        workers = sorted(threads, key=lambda worker: worker not in self._workers)
        self._workers = [own for own in workers for _ in range(threads[own])][: self._slots]
        self._called_at = time.monotonic()


def is_dask(executor: Executor | None) -> bool:
    return type(executor).__module__.startswith("distributed.") and hasattr(executor, "_client")


def threads_of(executor: Any, deadline: Deadline) -> int:
    return sum(_threads(executor._client, deadline).values()) or 1


def _threads(client: Any, deadline: Deadline) -> dict[str, int]:
    """Of each worker. If the scheduler is silent it raises OutOfTime, or else MaxRPCError."""
    import asyncio  # Before Python 3.11 it has a TimeoutError of its own.

    seconds = min(deadline.left() + _SECONDS_OF_GRACE, _SECONDS_UNTIL_SILENT)
    try:
        return dict(client.nthreads(callback_timeout=seconds))
    except (TimeoutError, asyncio.TimeoutError):
        deadline.check()
        raise MaxRPCError(f"the Dask scheduler has not answered for {seconds:.0f} s") from None
