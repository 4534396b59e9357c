"""`filter_domains`."""

from __future__ import annotations

from .._basics import DEFAULT_MEMORY_LIMIT, Options
from .._filter.on_demand import filter_on_demand
from .._queries.finishing import finish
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

    `level` is "ac", "lmaxrpc", "maxrpc", "smaxrpc" or "solutions". When `time_limit` seconds are
    up, the result holds what has been proved so far. Relations beyond `memory_limit` bytes are
    ignored and named.
    """
    options = Options(level, engine, algorithm, heuristic, time_limit, memory_limit)
    return FilterResult(finish(filter_on_demand(model_of(network), options.for_filtering())))
