"""A Dask cluster, by the address of its scheduler."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from maxrpc_plugin._basics import OptionError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SECONDS_TO_CONNECT = 5


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """There is none without an address."""
    if address is None:
        yield None
        return
    with _client(address) as client:
        if not client.nthreads():
            raise OptionError(f"the Dask scheduler at {address} has no workers")
        yield client.get_executor()


def _client(address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own.
        raise OptionError("a scheduler needs an address, such as tcp://10.0.0.1:8786")
    try:
        import distributed
    except ImportError:
        raise OptionError("a scheduler needs Dask: pip install 'maxrpc-plugin[dask]'") from None
    connect: Any = distributed.Client
    try:
        return connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"no Dask scheduler answers at {address}: {error}") from None
