"""`filter_domains`."""

from __future__ import annotations

from ._filtering import Filtering
from ._network import Network
from ._options import DEFAULT_MEMORY_LIMIT, Deadline, Options, Progress
from ._result import FilterResult


def filter_domains(
    network: Network,
    level: str = "maxrpc",
    *,
    time_limit: float | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
    engine: str = "native",
    algorithm: str | None = None,
    heuristic: str | None = None,
) -> FilterResult:
    """Removes values that are in no solution. The network itself is not changed.

    `level` is "ac", "lmaxrpc", "maxrpc" or "smaxrpc". When `time_limit` seconds are up, the result
    holds what has been proved so far. Relations beyond `memory_limit` bytes are ignored and named.
    """
    options = Options(level, engine, algorithm, heuristic, time_limit, memory_limit)
    return FilterResult(run_filter(network, options.for_filtering()))


def run_filter(
    network: Network,
    options: Options,
    progress: Progress | None = None,
    deadline: Deadline | None = None,
) -> Filtering:
    assert options.level is not None
    run = Filtering(network, options, deadline or Deadline(options.time_limit), progress)
    return run.build().filter(options.level)
