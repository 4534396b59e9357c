"""The paper's algorithms in plain Python, with their constraint checks counted.

This engine shares no propagation code with the kernel, so each is a check on the other. Start
reading at maxrpc3.py.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._basics import Deadline, Options, OutOfTime
from ..outcome import REMOVAL, Outcome
from ..relation import Edges
from .algorithm import Algorithm
from .baselines import AC3rm, MaxRPC2, MaxRPCrm
from .maxrpc1 import MaxRPC1
from .maxrpc3 import MaxRPC3, MaxRPC3rm
from .search import Search
from .state import State

ALGORITHMS: dict[str, type[Algorithm]] = {
    "ac3rm": AC3rm,
    "maxrpc1": MaxRPC1,
    "maxrpc2": MaxRPC2,
    "maxrpcrm": MaxRPCrm,
    "maxrpc3": MaxRPC3,
    "maxrpc3rm": MaxRPC3rm,
}


def _algorithm(state: State, options: Options, usual: str) -> Algorithm:
    name = "ac3rm" if options.level == "ac" else options.algorithm or usual
    return ALGORITHMS[name](state, options.orders(), light=options.level == "lmaxrpc")


def run_filter(
    sizes: Sequence[int],
    edges: Sequence[Edges],
    alive: dict[int, int],
    options: Options,
    seconds: float,
    most_checks: float = math.inf,
) -> Outcome:
    state = State(sizes, edges, alive)
    algorithm = _algorithm(state, options, "maxrpc3")
    state.deadline, complete = Deadline(seconds), True
    algorithm.most_checks = most_checks
    try:
        algorithm.initialise()
    except OutOfTime:
        complete = False
    trail = b"".join(REMOVAL.pack(1 << a % 64, x, a // 64, j, 0) for x, a, j in state.deletions)
    changed = {x: state.mask(x) for x in {x: None for x, _, _ in state.deletions}}
    return Outcome(complete, changed, trail, algorithm.checks)


def start_search(
    sizes: Sequence[int], edges: Sequence[Edges], alive: dict[int, int], options: Options
) -> Search:
    return Search(_algorithm(State(sizes, edges, alive), options, "maxrpc3rm"))
