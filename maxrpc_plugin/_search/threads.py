"""Workers in this process.

A ThreadPoolExecutor cannot even be imported once Python has begun to exit, and that is when PyCSP3
solves a model that has no `solve()` of its own.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future
from threading import Thread, main_thread
from typing import Any, TypeVar

_T = TypeVar("_T")


class Threads(Executor):
    """Each task has a thread of its own."""

    def __init__(self) -> None:
        self._threads: list[Thread] = []

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Once Python is exiting, nothing else would wait for a thread to leave the kernel."""
        for thread in self._threads if wait or not main_thread().is_alive() else ():
            thread.join()

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future: Future[_T] = Future()
        future.set_running_or_notify_cancel()

        def run() -> None:
            try:
                future.set_result(fn(*args, **kwargs))
            except BaseException as error:
                future.set_exception(error)

        self._threads = [*filter(Thread.is_alive, self._threads), thread := Thread(target=run)]
        thread.start()
        return future


def is_local(executor: Executor) -> bool:
    pools = sys.modules.get("concurrent.futures.thread")
    return isinstance(executor, (Threads, pools.ThreadPoolExecutor) if pools else Threads)
