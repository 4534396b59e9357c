"""Runs the chosen engine on some edges."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence

from .._basics import Options
from .kernel import native
from .outcome import Outcome
from .relation import Edges, pack


def native_method(options: Options, level: str, searching: bool) -> native.Method:
    """Pointers that only advance are best before search, and residues during it."""
    residues = options.algorithm == "maxrpc3rm" if options.algorithm else searching
    lanes = not os.environ.get("MAXRPC_NO_LANES")
    return native.Method(level, residues, options.heuristic or "", lanes)


def propagate(
    sizes: Sequence[int],
    edges: Sequence[Edges],
    alive: dict[int, int],
    options: Options,
    level: str,
    seconds: float,
    progress: Callable[[float], None] | None = None,
    most_checks: float = math.inf,
) -> Outcome:
    """Only the Python engine heeds `most_checks`."""
    if options.engine == "python":
        from .paper import run_filter

        return run_filter(sizes, edges, alive, options, seconds, most_checks)
    singleton = level == "smaxrpc"
    method = native_method(options, "maxrpc" if singleton else level, singleton)
    graph = native.Graph(sizes, pack(edges))
    return Outcome(*native.filter(graph, alive, method, singleton, seconds, progress))
