"""A few milliseconds of search, which tell whether a model is hard enough to be worth more."""

from __future__ import annotations

import math
import struct
from array import array
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from .._basics import Deadline, Options, OutOfTime
from .._engines.kernel import native
from .._engines.propagation import native_method
from .._filter.findings import Findings

if TYPE_CHECKING:
    from .._compile.subproblem import Subproblem
    from .._search.oracle import Oracle

_WORK, _NODES_AT_A_TIME = 3_000_000, 32
_FEW_CONFLICTS = 300


class ShortSearch(NamedTuple):
    """A cost is negated if the objective is maximised."""

    has_a_solution: bool
    is_settled: bool  # There is no solution, no better one, or no objective to make one better.
    conflicts: int
    cost: int | None  # Of the best solution.
    least_cost: int  # These two are by propagation at the root.
    most_cost: int

    @property
    def was_easy(self) -> bool:
        return self.is_settled and self.conflicts <= _FEW_CONFLICTS


def short_search(
    oracle: Oracle, deadline: Deadline, subproblem: Subproblem, by_the_lp: bool = False
) -> ShortSearch:
    """As another solver would search, unless it is to be led `by_the_lp`."""
    compiled = oracle.compiled.confined_to(subproblem)
    kernel = compiled.start_kernel(oracle.cache, deadline, lp="always" if by_the_lp else "never")
    return _run(kernel, compiled.cost_variable() if compiled.objective else None, deadline)


def short_search_of_edges(found: Findings, deadline: Deadline) -> ShortSearch:
    """The same for a binary model, which need not be compiled. Its objective is left aside."""
    work, parameters = found.run.work, native.Parameters()
    parameters.method = native_method(Options(), "ac", True)
    sizes = work.sizes() or [1]
    lists = {size: place for place, size in enumerate(set(sizes))}
    triples = array("q", chain.from_iterable((lists[size], 0, 0) for size in sizes)).tobytes()
    positions, no_labels = [(b"", 0, size) for size in lists], [-1] * len(sizes)
    kernel = native.Search(
        found.graph(deadline),
        work.alive,
        positions,
        triples,
        parameters,
        [],
        no_labels,
        deadline.check,
    )
    return _run(kernel, None, deadline)


def _run(kernel: native.Search, objective: int | None, deadline: Deadline) -> ShortSearch:
    rows, costs, nodes = b"", (0, 0), 0
    while True:
        outcome = kernel.run(1, nodes, math.inf, deadline.left(), None)
        if outcome == "out of time":
            raise OutOfTime
        if objective is not None and not nodes:
            costs = kernel.bounds(objective)
        rows, counts = kernel.take_solutions() or rows, kernel.statistics()
        is_settled = outcome == "exhausted" or (bool(rows) and objective is None)
        if is_settled or outcome != "paused" or sum(counts["work"].values()) >= _WORK:
            cost = struct.unpack("q", rows[-8:])[0] if rows and objective is not None else None
            return ShortSearch(bool(rows), is_settled, counts.get("conflicts", 0), cost, *costs)
        nodes = kernel.nodes() + _NODES_AT_A_TIME
