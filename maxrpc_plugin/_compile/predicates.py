"""Python predicates and weighted sums that are not edges, and so are enforced by position."""

import struct
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._basics import bitsets
from .._engines.backtracking import Backtracking
from .._engines.predicate_cache import PredicateCache
from .._model import Domain, Predicate, Pruner, WeightedSum

Positions = tuple[int, ...]  # A position in its domain for each variable.


class BoundPredicate(NamedTuple):
    """A predicate on distinct variables, with the domains that give their values positions."""

    scope: Sequence[int]
    domains: Sequence[Domain]
    function: Callable[..., object]

    def holds(self, row: Positions) -> bool:
        values = (domain.as_list[row[x]] for x, domain in zip(self.scope, self.domains))
        try:
            return bool(self.function(*values))
        except StopIteration as error:  # It would pass for the end of the solutions.
            raise RuntimeError("a predicate raised StopIteration") from error


class Predicates:
    """A tuple on which a predicate raises is allowed, until it is part of a solution."""

    def __init__(self) -> None:
        self.asked: list[BoundPredicate] = []  # Once all their variables but one are assigned.
        self.doubted: list[BoundPredicate] = []  # Edges that allow tuples on which they may raise.
        self.pruners: list[tuple[BoundPredicate, Pruner]] = []
        self.sums: list[tuple[Sequence[int], list[list[int]], int, int]] = []

    def add(self, c: Predicate | WeightedSum, domains: Sequence[Domain]) -> None:
        """`domains` are those of all variables."""
        if isinstance(c, WeightedSum):
            rows = c.weights.listed(domains[x].values for x in c.scope)
            self.sums.append((c.scope, rows, c.weights.low, c.weights.high))
            if c.weights.exact:
                return
        self.asked.append(
            predicate := BoundPredicate(c.scope, [domains[x] for x in c.scope], c.function)
        )
        if isinstance(c, Predicate) and c.pruner is not None:
            self.pruners.append((predicate, c.pruner))

    def variables(self) -> Iterator[int]:
        for own in (*self.asked, *self.doubted):
            yield from own.scope
        for scope, *_ in self.sums:
            yield from scope

    @property
    def see_solutions(self) -> bool:
        """Whether each solution may have to be shown to one of them."""
        return bool(self.asked or self.doubted)

    def add_to(self, search: Backtracking, cache: PredicateCache) -> None:
        for own in self.sums:
            search.add_sum(*own)
        for predicate, pruner in self.pruners:
            search.add_callback(predicate.scope, partial(_prune, predicate.domains, pruner))
        answers = [cache.of(own.function, own.domains) for own in self.asked]
        search.add_predicates([own.scope for own in self.asked], answers)

    def doubtful(self, cache: PredicateCache) -> list[BoundPredicate]:
        """Those that have raised on a tuple, which search allows."""
        asked = self.asked if cache.raised else ()
        return self.doubted + [own for own in asked if id(own.function) in cache.raised]

    def accepted(self, packed: bytes, width: int, cache: PredicateCache) -> Iterator[bytes]:
        """Every other constraint accepts these rows, so a predicate may now raise."""
        if not (doubtful := self.doubtful(cache)):
            yield packed
            return
        layout = struct.Struct(f"={width}q")
        for row in layout.iter_unpack(packed):
            if all(own.holds(row) for own in doubtful):
                yield layout.pack(*row)


def _prune(domains: Sequence[Domain], pruner: Pruner, masks: list[int]) -> None:
    columns = [bitsets.select(domain.as_list, mask) for domain, mask in zip(domains, masks)]
    for place, (domain, kept) in enumerate(zip(domains, pruner(columns) or ())):
        if len(kept) < masks[place].bit_count():
            left = set(map(id, kept))
            masks[place] &= bitsets.from_flags(bytes(id(v) in left for v in domain.as_list))


def own_check(
    scope: Sequence[int], domains: Sequence[Domain], test: Callable[[Any], bool]
) -> Callable[..., bool]:
    """`test` takes an assignment, of which it reads only `scope`."""
    codes = [
        dict(zip(d.values, d.keys)) if d.is_symbolic else None
        for d in map(domains.__getitem__, scope)
    ]

    def holds(*row: Any) -> bool:
        return test({x: own[value] if own else value for x, own, value in zip(scope, codes, row)})

    return holds


def prune_repeats(columns: list[list[Any]]) -> list[list[Any]]:
    """Forward checking for an allDifferent on Python objects that is too large to post."""
    taken = Counter(column[0] for column in columns if len(column) == 1)
    return [[v for v in column if taken[v] <= (len(column) == 1)] for column in columns]
