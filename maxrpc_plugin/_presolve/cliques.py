"""`allDifferent` on variables that binary constraints make differ, and counting their values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from .._basics import Deadline
from .._engines.kernel import native
from .._filter.findings import Findings
from .._filter.labels import MOST_VALUES_IN_A_CLIQUE, labels
from .._model import (
    AllDifferent,
    Channel,
    Circuit,
    Conjunction,
    Expression,
    Model,
    operator_of,
    variables_in,
)
from .extension import Refuted, extended, has_numbers
from .splitting import pieces


def add_cliques(model: Model, found: Findings, deadline: Deadline) -> Model:
    """Only those with no value to spare: on the others, a solver's counting seldom tells."""
    work, stated = found.run.work, list(_stated(model))
    around = defaultdict[int, list[set[int]]](list)
    for scope in map(set, stated):
        for x in scope:
            around[x].append(scope)
    cliques = native.cliques(
        found.graph(deadline, MOST_VALUES_IN_A_CLIQUE),
        work.alive,
        *labels(work, work.sizes()),
        deadline.check,
    )
    new = [own for own in cliques if not any(scope.issuperset(own) for scope in around[own[0]])]
    for clique in (*stated, *new):
        deadline.check()
        # A variable with a value for every member is left one, whatever the others take.
        if not _can_differ([_keys(found, x) for x in clique if found.size(x) < len(clique)]):
            raise Refuted
    full = (sorted(clique) for clique in new if _is_full(found, clique))
    return extended(model, "cliques", (AllDifferent([("var", x) for x in own]) for own in full))


def _stated(model: Model) -> Iterator[tuple[int, ...]]:
    """The variables that a global constraint makes differ."""
    kinds = AllDifferent, Channel, Circuit, Conjunction
    for c in pieces(model.with_constraints(c for c in model.constraints if isinstance(c, kinds))):
        items: Sequence[Expression] = ()
        if isinstance(c, AllDifferent) and not c.exceptions:
            items = c.items
        elif isinstance(c, Channel) and len(c.first.items) == len(c.second.items):
            items = c.second.items
        yield tuple(set(variables_in([item for item in items if operator_of(item) == "var"])))


def _keys(found: Findings, x: int) -> list[Hashable]:
    keys = found.run.work.domains[x].keys
    return [keys[a] for a in found.kept_positions(x)]


def _is_full(found: Findings, clique: Sequence[int]) -> bool:
    if any(found.size(x) > len(clique) or not has_numbers(found.model.domains[x]) for x in clique):
        return False
    return len({key for x in clique for key in _keys(found, x)}) == len(clique)


def _can_differ(domains: Sequence[Sequence[Hashable]]) -> bool:
    """By a matching, which grows along a shortest path for each variable in turn."""
    taker: dict[Hashable, int] = {}
    taken: dict[int, Hashable] = {}
    for start in range(len(domains)):
        wanted_by, queue = dict[Hashable, int](), [start]
        for x in queue:
            if free := [key for key in domains[x] if key not in taker][:1]:
                break
            new = [key for key in domains[x] if key not in wanted_by]
            wanted_by.update(dict.fromkeys(new, x))
            queue += map(taker.__getitem__, new)
        else:
            return False
        key = free[0]
        while x != start:
            taker[key], taken[x], key = x, key, taken[x]
            x = wanted_by[key]
        taker[key], taken[x] = x, key
    return True
