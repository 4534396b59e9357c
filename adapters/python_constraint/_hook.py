"""Our propagator inside the host's backtracking, for as long as that pays.

Work is counted in steps, each about one call of a cheap predicate by the host.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._filter import Findings, RepeatedFilter, start_incremental_filter
from maxrpc_plugin._queries import refutation

from ._host import Domains, Entry, are_distinct, hiding_safely, index_by_variable
from ._kinds import builtin_name, is_foreign
from ._reliable import ready_constraints
from ._translate import Translator

_MOST_TUPLES_WITHOUT_A_HOOK = 1024  # The host is done before one could be set up.
_NODES_IN_A_SAMPLE = 8
_STEPS_TO_SET_UP, _STEPS_FOR_EACH_CONSTRAINT = 400, 60
_STEPS_BEFORE_LARGER_CONSTRAINTS = 3_000_000
# If it prunes at too few nodes of a watch, the hook sleeps, for twice as long each time.
_NODES_IN_A_WATCH, _LEAST_USEFUL_NODES, _LONGEST_SLEEP = 256, 48, 2**15


def with_hook(
    domains: Domains, entries: Sequence[Entry], options: Options, first: Sequence[Any] = ()
) -> tuple[Any, Any, Any]:
    """A backtracking solver's arguments. The constraints `first` see every assignment."""
    domains = hiding_safely(domains)
    names, ready = list(domains), ready_constraints(entries, domains)
    if first:
        ready[:0] = [(constraint, names) for constraint in first]
    if math.prod(map(len, domains.values())) > _MOST_TUPLES_WITHOUT_A_HOOK:
        ready.append((_Hook(domains, entries, options).check, names))
    return domains, ready, index_by_variable(names, ready)


def filter_of(domains: Domains, entries: Sequence[Entry], options: Options) -> RepeatedFilter:
    model = Translator(domains, makes_expressions=False).add_all(entries)
    return RepeatedFilter(model, options, Deadline(None))


class _Hook:
    """`check` is a constraint on all variables. It comes last, and sees what the others accept.

    It is set up once the host has worked about as long as that takes, and tabulates no more than
    half as many tuples as the host has asked about.
    """

    def __init__(self, domains: Domains, entries: Sequence[Entry], options: Options) -> None:
        self._domains = {name: domain[:] for name, domain in domains.items()}
        self._entries, self._options = entries, options
        self._asleep = self._slept = _NODES_IN_A_SAMPLE
        self._sleep = _NODES_IN_A_WATCH
        self._watched = self._useful = 0
        self._steps = self._calls = 0.0
        self._next_filter: float | None = None
        self._follower: _Follower | None = None

    def check(self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any) -> bool:
        if self._asleep:
            self._asleep -= 1
            return True
        if self._slept or not self._watched % _NODES_IN_A_SAMPLE:
            self._count(domains, assignments, self._slept or _NODES_IN_A_SAMPLE)
        if self._follower is None:
            longer = min(int(self._steps // 1000), _NODES_IN_A_WATCH)
            self._asleep = self._slept = _NODES_IN_A_SAMPLE + longer
            return True
        pruned = self._follower.follow(domains, assignments, forwardcheck, bool(self._slept))
        self._slept, self._watched = 0, self._watched + 1
        self._useful += pruned != 0
        if self._watched == _NODES_IN_A_WATCH:
            is_idle = self._useful < _LEAST_USEFUL_NODES
            self._sleep = min(2 * self._sleep, _LONGEST_SLEEP) if is_idle else _NODES_IN_A_WATCH
            self._asleep = self._slept = self._sleep * is_idle
            self._watched = self._useful = 0
        return pruned is not None

    def _count(self, domains: Any, assignments: Any, nodes: int) -> None:
        """Takes this node as typical of the last few."""
        name = next(reversed(assignments))
        degrees, partners = self._neighbourhoods
        calls = sum(len(domains[y]) for y in partners.get(name, ()) if y not in assignments)
        self._calls += nodes * calls
        self._steps += nodes * (calls + 2 * degrees[name] + len(domains) - len(assignments))
        if self._next_filter is None:
            sizes = (len(scope) for _, scope in self._entries)
            self._next_filter = _STEPS_TO_SET_UP + sum(map(len, self._domains.values()))
            self._next_filter += sum(_STEPS_FOR_EACH_CONSTRAINT + size**2 for size in sizes)
        if self._steps >= self._next_filter:
            is_late = self._steps >= _STEPS_BEFORE_LARGER_CONSTRAINTS
            found = self._filter.run(self._calls / 2, derives=is_late)
            hides = not any(is_foreign(constraint) for constraint, _ in self._entries)
            self._follower = None
            if found.has_anything_to_enforce:
                is_refuted = found.refuted or bool(is_late and refutation(found))
                self._follower = _Follower(self._domains, found, hides, is_refuted)
            later = math.inf if is_late else _STEPS_BEFORE_LARGER_CONSTRAINTS
            self._next_filter = 4 * self._steps if found.lacks_an_edge else later

    @cached_property
    def _filter(self) -> RepeatedFilter:
        return filter_of(self._domains, self._entries, self._options)

    @cached_property
    def _neighbourhoods(self) -> tuple[Counter[Hashable], dict[Hashable, list[Hashable]]]:
        """How many constraints each variable is in, and its partners in binary predicates."""
        partners: dict[Hashable, list[Hashable]] = {}
        for constraint, scope in self._entries:
            if len(scope) == 2 and builtin_name(constraint) == "FunctionConstraint":
                partners.setdefault(scope[0], []).append(scope[1])
                partners.setdefault(scope[1], []).append(scope[0])
        return Counter(name for _, scope in self._entries for name in scope), partners


def _place_finder(values: Sequence[Any]) -> Callable[[Any], int | None]:
    """By equality where that is enough, since hiding may swap a value for an equal object."""
    if are_distinct(values):
        return {value: a for a, value in enumerate(values)}.get
    places = {id(value): a for a, value in enumerate(values)}
    return lambda value: places.get(id(value))


class _Follower:
    """Keeps a propagator in step with the host's assignments.

    Beside a foreign constraint it `hides` nothing, so that the host's search keeps its order.
    """

    def __init__(self, domains: Domains, found: Findings, hides: bool, is_refuted: bool) -> None:
        self._propagator = None if is_refuted else start_incremental_filter(found)
        self._names, self._index, self._hides = found.model.names, found.model.index, hides
        self._places = list(map(_place_finder, domains.values()))
        self._depth = 0

    def follow(
        self, domains: Any, assignments: Any, forwardcheck: Any, is_lost: bool
    ) -> int | None:
        """How many values it has hidden, or None if the node has no solution."""
        propagator = self._propagator
        if propagator is None:
            return None
        # `assignments` is in the order of the decisions, so its length shows any backtracking.
        kept = 0 if is_lost else min(self._depth, len(assignments) - 1)
        for _ in range(self._depth - kept):
            propagator.pop()
        self._depth = len(assignments)
        is_next = kept == self._depth - 1
        for name in (next(reversed(assignments)),) if is_next else list(assignments)[kept:]:
            x = self._index[name]
            propagator.push()
            if (a := self._places[x](assignments[name])) is not None:
                propagator.assign(x, a)
        if not propagator.consistent():
            return None
        if not (forwardcheck and self._hides):
            return 0
        hidden, names = 0, self._names
        changes = (
            propagator.changes() if kept else {y: propagator.domain(y) for y in range(len(names))}
        )
        for y, alive in changes.items():
            if names[y] not in assignments and alive.bit_count() < len(domain := domains[names[y]]):
                places = zip(domain, map(self._places[y], domain))
                for value in [v for v, a in places if a is not None and not alive >> a & 1]:
                    domain.hideValue(value)
                    hidden += 1
                if not domain:
                    return None
        return hidden
