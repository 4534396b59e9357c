"""What a compiled model keeps for local search, which seldom comes to be needed."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from .._basics import Deadline, OutOfTime, bitsets
from .._engines.predicate_cache import PredicateCache
from .._engines.relation import Relation
from .._filter.run import FilterRun
from .._model import Expression, Matrix, Model, Predicate
from .constraints import CompiledObjective
from .predicates import BoundPredicate

_MOST_CALLS, _MOST_CALLS_IN_ALL = 2**12, 2**19
_lock = threading.Lock()


class LocalModel:
    """It is stated once, for all workers, and only that statement goes to another process."""

    def __init__(
        self,
        model: Model,
        root: FilterRun,
        objective: CompiledObjective | None,
        tabulated: Sequence[Predicate],
    ) -> None:
        """The cache of `root` has all the answers of the predicates that are `tabulated`."""
        self._sources: Any = model, root, objective, tabulated
        self._stated: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {"_sources": None, "_stated": self._statement()}

    def statement(
        self, asked: Sequence[BoundPredicate], cache: PredicateCache, seconds: float
    ) -> Any:
        """None if it is too large, or late. It tabulates the small predicates that search asks."""
        stated = self._statement()
        try:
            tables = _tables(asked, cache, Deadline(seconds))
            return stated and stated._replace(conjuncts=[*stated.conjuncts, *tables])
        except OutOfTime:
            return None

    def _statement(self) -> Any:
        from .statement import Stating, TooLarge

        with _lock:
            if self._sources:
                model, root, objective, tabulated = self._sources
                try:
                    stated = Stating(model, root.work.domains).statement(objective)
                    stated.conjuncts.extend(_filtered(root))
                    stated.conjuncts.extend(_answered(tabulated, root))
                    self._stated = stated
                except TooLarge:
                    pass
                self._sources = None
        return self._stated


def _filtered(root: FilterRun) -> Iterator[Expression]:
    """What the filter has made of predicates on one variable or two."""
    from .statement import cell_of

    constraints = root.model.constraints
    scopes = {n: c.scope for n, c in enumerate(constraints) if isinstance(c, Predicate | Matrix)}
    for x in {own[0] for own in scopes.values() if len(own) == 1} & root.work.alive.keys():
        flags = bitsets.to_flags(root.work.alive[x]) + b"\0"
        yield "lookup", ("position", x), flags, 8
    for edges in root.edges if scopes else ():
        for relation, x, y, owner in edges:
            if len(scopes.get(owner, ())) == 2 and isinstance(relation, Relation):
                cell = cell_of((x, y), (relation.rows, -(-relation.columns // 8) * 8))
                yield "lookup", cell, relation.bits, 1


def _answered(predicates: Sequence[Predicate], root: FilterRun) -> Iterator[Expression]:
    work, known = root.work, dict[object, bytes]()
    for c in predicates:
        domains, axes = [work.domains[x] for x in c.scope], list(map(work.positions, c.scope))
        key = id(c.function), *domains, *map(work.mask, c.scope)
        if key not in known:
            known[key], _ = work.cache.of(c.function, domains).tabulate(axes, lambda: None, None)
        cell: Expression = 0
        for x, axis, domain in zip(c.scope, axes, domains):
            ranks = {a: rank for rank, a in enumerate(axis)}
            rank = "lookup", ("position", x), [ranks.get(a, 0) for a in range(domain.size)], 64
            cell = "add", ("mul", len(axis), cell), rank
        yield "lookup", cell, known[key], 8


def _tables(
    asked: Sequence[BoundPredicate], cache: PredicateCache, deadline: Deadline
) -> Iterator[Expression]:
    from .statement import cell_of

    known: dict[object, bytes] = {}
    calls_left = _MOST_CALLS_IN_ALL
    for scope, domains, function in asked:
        key, sizes = (id(function), *domains), [own.size for own in domains]
        if key not in known and prod(sizes) <= min(_MOST_CALLS, calls_left):
            axes = [list(range(size)) for size in sizes]
            known[key], _ = cache.of(function, domains).tabulate(axes, deadline.check, None)
            calls_left -= prod(sizes)
        if key in known:
            yield "lookup", cell_of(scope, sizes), known[key], 8
