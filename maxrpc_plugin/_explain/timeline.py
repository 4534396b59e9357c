"""A run's removals in order, and the edges that were in force at each."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._basics import Deadline, Options, bitsets
from .._engines.outcome import REMOVAL
from .._engines.propagation import Engine
from .._engines.relation import Edges, LazyRelation, Relation
from .._filter.findings import Findings
from .._filter.history import Propagated, Pruned, Shrunk, Step

ASSUMED = -1  # The cause of what a probe takes for granted.


class Event(NamedTuple):
    """Some values went. Its place in the timeline is its time."""

    variable: int
    bits: int
    shift: int
    cause: int
    step: Step

    @property
    def removed(self) -> int:
        return self.bits << self.shift


class Link(NamedTuple):
    """An edge, seen from one end."""

    relation: Relation | LazyRelation
    transposed: bool
    owner: int
    derived_at: int | None  # The time at which it was derived, if it rests on earlier removals.


class Timeline:
    def __init__(self, found: Findings) -> None:
        run = found.run
        self.run, self.domains = run, run.work.domains
        self.events: list[Event] = []
        self._times: dict[int, list[int]] = {}
        self._time_of_step: list[int] = []
        self._indexes: dict[int, dict[int, dict[int, list[Link]]]] = {}
        self._rows: dict[tuple[Relation, bool], list[int]] = {}
        for step in run.work.history:
            self._time_of_step.append(len(self.events))
            self._add_step(step)
        self._time_of_step.append(len(self.events))

    def _add_step(self, step: Step) -> None:
        if isinstance(step, Propagated):
            for bits, x, word, cause, _ in REMOVAL.iter_unpack(step.trail):
                self._add(Event(x, bits, 64 * word, cause, step))
        else:
            self._add(
                Event(step.variable, step.removed if isinstance(step, Pruned) else 0, 0, 0, step)
            )

    def _add(self, event: Event) -> None:
        self._times.setdefault(event.variable, []).append(len(self.events))
        self.events.append(event)

    def times(self, x: int, before: int | None = None) -> list[int]:
        """When x lost values."""
        return [t for t in self._times.get(x, ()) if before is None or t < before]

    def dead(self, x: int, time: int) -> int:
        """The positions of x that had gone before `time`."""
        return sum(self.events[t].removed for t in self.times(x, time))

    def time_of(self, x: int, a: int) -> int | None:
        for t in self._times.get(x, ()):
            event = self.events[t]
            if a >= event.shift and event.bits >> (a - event.shift) & 1:
                return t
        return None

    def time_of_cut(self, x: int, value: int) -> int:
        """When an integer that is not in the domain of x was cut from its range."""
        steps = ((t, self.events[t].step) for t in self.times(x))
        return max(
            t for t, step in steps if isinstance(step, Shrunk) and value in step.before.values
        )

    def wiped_out(self) -> int | None:
        if self.events and not self._size(x := self.events[-1].variable):
            return x
        return next((x for x, domain in enumerate(self.domains) if not domain.size), None)

    def _size(self, x: int) -> int:
        return self.domains[x].size - self.dead(x, len(self.events)).bit_count()

    def neighbours(self, step: Propagated, x: int) -> dict[int, list[Link]]:
        if id(step.edges) not in self._indexes:
            self._indexes[id(step.edges)] = self._index(step.edges)
        return self._indexes[id(step.edges)].get(x, {})

    def _index(self, batches: Sequence[Edges]) -> dict[int, dict[int, list[Link]]]:
        index: dict[int, dict[int, list[Link]]] = {}
        for edges in batches:
            time = None if edges.derived_at is None else self._time_of_step[edges.derived_at]
            for relation, x, y, owner in edges:
                index.setdefault(x, {}).setdefault(y, []).append(Link(relation, False, owner, time))
                index.setdefault(y, {}).setdefault(x, []).append(Link(relation, True, owner, time))
        return index

    def supports(self, link: Link, a: int, y: int) -> int:
        """The positions of y, at the far end of `link`, that go with `a` at its near end."""
        relation, transposed = link.relation, link.transposed
        if isinstance(relation, LazyRelation):
            pairs = ((b, a) if transposed else (a, b) for b in range(self.domains[y].size))
            return bitsets.from_flags(bytes(relation.allows(*pair) for pair in pairs))
        if relation.rows * relation.columns > 2**20:
            return relation.column(a) if transposed else relation.row(a)
        if (relation, transposed) not in self._rows:
            rows = relation.masks()
            self._rows[relation, transposed] = (
                bitsets.transposed(rows, relation.columns) if transposed else rows
            )
        return self._rows[relation, transposed][a]

    def probe(self, time: int, a: int) -> Timeline:
        """What came before `time`, then the assumption of `a`, and its way to a wipe-out."""
        x, _, _, _, step = self.events[time]
        assert isinstance(step, Propagated)
        branch = copy.copy(self)
        branch.events = self.events[:time]
        branch._times = {y: self.times(y, time) for y in self._times}
        others = self.domains[x].full & ~self.dead(x, time) & ~(1 << a)
        branch._add(Event(x, others, 0, ASSUMED, step))
        alive = {y: self.domains[y].full ^ dead for y, dead in branch._all_dead()}
        sizes = [max(1, size) for size in self.run.work.sizes()]
        outcome = Engine(Options()).run(sizes, step.edges, alive, "maxrpc", Deadline(None))
        branch._add_step(Propagated(outcome.trail, step.edges))
        return branch

    def _all_dead(self) -> Iterator[tuple[int, int]]:
        for y in self._times:
            if dead := self.dead(y, len(self.events)):
                yield y, dead
