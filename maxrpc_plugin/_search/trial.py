"""The start of a search for a host whose problems are often tiny: a few nodes of forward checking.

Filtering and compiling take longer than that does. If it is not enough, they follow, and keep what
the predicates have answered and the solutions that have been found.
"""

from __future__ import annotations

import math
import struct
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, Protocol

from .._basics import Deadline, Options
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._model import Model
from .decoding import Solution
from .sequential import NO_LIMIT
from .statistics import Counts

MOST_VARIABLES_IN_A_TRIAL = 2000
_NODES = 2000  # Beyond one for each variable.
_Predicate = tuple[tuple[int, ...], Callable[..., object]]


class TrialConstraints(NamedTuple):
    """The variables of each are distinct."""

    predicates: list[_Predicate]
    sums: list[tuple[Sequence[int], list[list[int]], int, int]]  # As `add_sum` takes them.
    checks: list[_Predicate]  # The constraints that those stand for.


class Tried(NamedTuple):
    """What a trial leaves to the search that follows."""

    cache: PredicateCache
    rows: bytes
    nodes: int
    counts: Counts


class _Search(Protocol):
    def solution(self) -> Solution | None: ...

    def all_solutions(self) -> list[Solution]: ...

    def iterate(self) -> Iterator[Solution]: ...

    def counts(self) -> list[Counts] | None: ...


def suits_a_trial(options: Options) -> bool:
    """Not if a level, a search or a number of nodes has been asked for, or several workers."""
    is_usual = options.level == "auto" and options.search == "default"
    return is_usual and options.node_limit is None and options.workers in (None, 1)


class Trial:
    """It is used like a `SearchRun`, and makes one by `go_on` if it has to.

    It does that too once a predicate has raised, since a `SearchRun` knows when that counts.
    """

    def __init__(
        self,
        model: Model,
        constraints: TrialConstraints,
        options: Options,
        go_on: Callable[[Deadline, Tried], _Search],
    ) -> None:
        """Of `model` it takes only the variables, whose values must all be listed."""
        self._names, self._constraints, self._go_on = model.names, constraints, go_on
        self._deadline, self._cache = Deadline(options.time_limit), PredicateCache()
        self._rows = b""
        self._sequel: _Search | None = None
        domains, of = model.domains, self._cache.of
        self._columns = [domain.as_list for domain in domains]
        sizes = tuple(map(len, self._columns))
        graph, lists, triples = _variables(sizes)
        parameters = _parameters(options.seed)
        self._search = search = native.Search(graph, {}, lists, triples, parameters, (), (), _go)
        search.guide(len(sizes), (), (), (), (), True)
        for own in constraints.sums:
            search.add_sum(*own)
        scopes, answers = [], []
        for scope, function in constraints.predicates:
            scopes.append(scope)
            answers.append(of(function, [domains[x] for x in scope]))
        search.add_predicates(scopes, answers)

    def solution(self) -> Solution | None:
        solutions, outcome = self._step(1)
        if solutions:
            return solutions[0]
        return None if outcome == "exhausted" else self._next().solution()

    def all_solutions(self) -> list[Solution]:
        solutions, outcome = self._step(NO_LIMIT)
        return solutions if outcome == "exhausted" else self._next().all_solutions()

    def iterate(self) -> Iterator[Solution]:
        return self._iterate(time.perf_counter())

    def _iterate(self, paused_at: float) -> Iterator[Solution]:
        found, outcome = 0, "paused"
        while outcome == "paused":
            self._deadline.extend(time.perf_counter() - paused_at)
            solutions, outcome = self._step(1)
            found, paused_at = found + len(solutions), time.perf_counter()
            yield from solutions
        if outcome != "exhausted":
            self._deadline.extend(time.perf_counter() - paused_at)
            yield from islice(self._next().iterate(), found, None)

    def counts(self) -> list[Counts] | None:
        return self._sequel.counts() if self._sequel else [self._search.statistics()]

    def _step(self, wanted: int) -> tuple[list[Solution], str]:
        """New solutions. The trial goes on if it is "paused", and is enough if "exhausted"."""
        search, width = self._search, len(self._names)
        outcome = search.run(wanted, _NODES + width, math.inf, self._deadline.left(), None)
        rows = search.take_solutions()
        solutions = native.decode(self._names, self._columns, rows, width)
        if self._cache.raised or (rows and not self._rows and not self._holds(solutions[0])):
            return [], "given up"
        self._rows += rows
        return solutions, outcome if rows or outcome == "exhausted" else "given up"

    def _holds(self, solution: Solution) -> bool:
        value_of = list(solution.values()).__getitem__
        for scope, function in self._constraints.predicates + self._constraints.checks:
            if not function(*map(value_of, scope)):
                return False
        return True

    def _next(self) -> _Search:
        tried = Tried(self._cache, self._rows, self._search.nodes(), self._search.statistics())
        self._sequel = self._go_on(self._deadline, tried)
        return self._sequel


@lru_cache(16)
def _variables(sizes: tuple[int, ...]) -> tuple[native.Graph, list[tuple[bytes, int, int]], bytes]:
    triples = b"".join(struct.pack("3q", x, 0, 0) for x in range(len(sizes)))
    return native.Graph(sizes, (), _go), [(b"", 0, size) for size in sizes], triples


@lru_cache(16)
def _parameters(seed: int) -> native.Parameters:
    parameters = native.Parameters()
    parameters.method = native.Method("ac", True, "", False)
    parameters.plain, parameters.seed = True, seed % 2**64
    return parameters


def _go() -> None:
    """Setting up is too short to need a look at the deadline."""
