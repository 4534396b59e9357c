"""`filter_domains`."""

from __future__ import annotations

from .._basics import DEFAULT_MEMORY_LIMIT, Options
from .._queries.levels import Filtering
from .network import Network, model_of
from .results import FilterResult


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

    `level` is "ac", "lmaxrpc", "maxrpc", "smaxrpc", "solutions" or "optimal", which alone also
    removes the values of solutions that are not optimal. When `time_limit` seconds are up, the
    result holds what has been proved so far. Relations beyond `memory_limit` bytes are ignored and
    named.
    """
    options = Options(level, engine, algorithm, heuristic, time_limit, memory_limit)
    options = options.for_filtering()
    return FilterResult(Filtering(model_of(network, options.engine, True), options).for_a_program())
