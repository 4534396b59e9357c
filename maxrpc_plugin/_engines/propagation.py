"""Runs the chosen engine on some edges."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence

from .._basics import Deadline, Options
from .kernel import native
from .outcome import Outcome
from .relation import Edges, pack


def native_method(options: Options, level: str, searching: bool) -> native.Method:
    """Pointers that only advance are best before search, and residues during it."""
    residues = options.algorithm == "maxrpc3rm" if options.algorithm else searching
    lanes = not os.environ.get("MAXRPC_NO_LANES")
    return native.Method(level, residues, options.heuristic or "", lanes)


class Engine:
    """It keeps what it has built of some edges, in case they come again."""

    def __init__(self, options: Options) -> None:
        self._options, self._shelf = options, native.Shelf()
        self._built: tuple[Sequence[int], Sequence[Edges], native.Graph] | None = None

    def run(
        self,
        sizes: Sequence[int],
        edges: Sequence[Edges],
        alive: dict[int, int],
        level: str,
        deadline: Deadline,
        progress: Callable[[float], None] | None = None,
        most_checks: float = math.inf,
    ) -> Outcome:
        """Only the Python engine heeds `most_checks`. It raises OutOfTime if it cannot start."""
        if self._options.engine == "python":
            from .paper import run_filter

            return run_filter(sizes, edges, alive, self._options, deadline.left(), most_checks)
        if self._built is None or self._built[:2] != (sizes, edges):
            self._built = None
            deadline.check()
            self._built = (
                sizes,
                edges,
                native.Graph(sizes, pack(edges), deadline.check, self._shelf),
            )
        singleton = level == "smaxrpc"
        method = native_method(self._options, "maxrpc" if singleton else level, singleton)
        graph, seconds = self._built[2], deadline.left()
        return Outcome(*native.filter(graph, alive, method, singleton, seconds, progress))
