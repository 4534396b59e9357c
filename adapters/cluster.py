"""A Dask cluster, by the address of its scheduler."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from maxrpc_plugin._basics import Deadline, OptionError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_T = TypeVar("_T")
_SECONDS_TO_CONNECT, _LEAST_SECONDS = 5.0, 1.0


@contextmanager
def executor_at(address: str | None, deadline: Deadline) -> Iterator[Executor | None]:
    """There is none without an address."""
    if address is None:
        yield None
        return
    client, threads = _connect(address, deadline)
    try:
        if not threads:
            raise OptionError(f"the Dask scheduler at {address} has no workers")
        yield client.get_executor()
    finally:
        with suppress(OSError):
            _within(_LEAST_SECONDS, client.close)


def _connect(address: str, deadline: Deadline) -> tuple[Any, dict[str, int]]:
    """A client, and the threads of each worker."""
    if not address.strip():  # Dask would start a cluster of its own.
        raise OptionError("a scheduler needs an address, such as tcp://10.0.0.1:8786")
    try:
        import distributed
    except ImportError:
        raise OptionError("a scheduler needs Dask: pip install 'maxrpc-plugin[dask]'") from None

    def connect() -> tuple[Any, dict[str, int]]:
        make: Any = distributed.Client
        client = make(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        return client, client.nthreads()

    try:
        return _within(min(_SECONDS_TO_CONNECT, deadline.left()) + _LEAST_SECONDS, connect)
    except (OSError, ValueError) as error:
        raise OptionError(f"no Dask scheduler answers at {address}: {error}") from None


def _within(seconds: float, call: Callable[[], _T]) -> _T:
    """Dask's own timeout does not cover a peer that accepts a connection and then says nothing."""
    from concurrent.futures import Future, wait
    from threading import Thread

    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    if not wait([future], seconds).done:
        raise TimeoutError(f"nothing came in {seconds:.0f} s")
    return future.result()
