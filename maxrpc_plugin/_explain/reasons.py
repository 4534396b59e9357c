"""Works out again, from the timeline, the local reason for which one value went."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .._basics import Deadline, bitsets
from .._engines.outcome import FAILED_PROBE
from .._filter.history import Propagated, Shrunk
from .timeline import ASSUMED, Link, Timeline


@dataclass
class Reason:
    """In positions and indices. `Explanation` is the same in the user's terms."""

    kind: str
    variable: int
    position: int
    time: int
    owners: dict[int, None] = field(default_factory=dict)
    premises: dict[int, int] = field(default_factory=dict)  # Positions that had gone before.
    cuts: dict[int, int] = field(default_factory=dict)  # It rests on a range as it was at a time.
    neighbour: int | None = None
    candidates: list[tuple[int, int]] = field(default_factory=list)  # With the third that refutes.
    steps: list[Reason] = field(default_factory=list)

    def rest_on(self, x: int, positions: int, time: int) -> None:
        if positions:
            self.premises[x] = self.premises.get(x, 0) | positions
        self.cuts[x] = max(self.cuts.get(x, 0), time)


def reason_for(timeline: Timeline, time: int, a: int) -> Reason:
    x, _, _, cause, step = timeline.events[time]
    if not isinstance(step, Propagated):
        reason = Reason("constraint", x, a, time)
        cite_constraint(timeline, reason, step.owner, time)
    elif cause == FAILED_PROBE:
        reason = _failed_probe(timeline, x, a, time)
    else:
        reason = Reason("support", x, a, time, neighbour=cause)
        _no_support(timeline, step, reason, cause)
    return reason


def cite_constraint(timeline: Timeline, reason: Reason, owner: int, time: int) -> None:
    """The reason rests on a constraint, given all that its variables had lost by `time`."""
    reason.owners[owner] = None
    relaxations = timeline.run.lowered[owner].relaxations
    if reason.kind == "constraint" and all(
        len(relaxation.scope) == 1 for relaxation in relaxations
    ):
        return
    for y in {y: None for relaxation in relaxations for y in relaxation.scope}:
        reason.rest_on(y, timeline.dead(y, time), time)


def _no_support(timeline: Timeline, step: Propagated, reason: Reason, j: int) -> None:
    i, a, time = reason.variable, reason.position, reason.time
    of_i, of_j = timeline.neighbours(step, i), timeline.neighbours(step, j)
    compatible = _cite_links(timeline, reason, of_i[j], a, j, timeline.domains[j].full)
    dead = timeline.dead(j, time)
    reason.rest_on(j, compatible & dead, time)
    candidates = bitsets.positions(compatible & ~dead)
    thirds = {k: timeline.dead(k, time) for k in of_i if k in of_j} if candidates else {}
    for b in candidates:
        # Among the thirds with no witness left, take the one that needs least explaining.
        refuting = [
            (witnesses.bit_count(), k)
            for k, gone in thirds.items()
            if not (witnesses := _common(timeline, of_i[k], a, of_j[k], b, k)) & ~gone
        ]
        k = min(refuting)[1]
        left = _cite_links(timeline, reason, of_i[k], a, k, timeline.domains[k].full)
        reason.rest_on(k, _cite_links(timeline, reason, of_j[k], b, k, left), time)
        reason.candidates.append((b, k))


def _common(
    timeline: Timeline, from_i: Sequence[Link], a: int, from_j: Sequence[Link], b: int, k: int
) -> int:
    common = -1
    for links, position in ((from_i, a), (from_j, b)):
        for link in links:
            common &= timeline.supports(link, position, k)
    return common


def _cite_links(
    timeline: Timeline, reason: Reason, links: Sequence[Link], a: int, y: int, left: int
) -> int:
    """Cites the links that rule out some of `left`, and returns what they all allow."""
    needed = []
    for link in links:
        supports = timeline.supports(link, a, y)
        if left & ~supports:
            left &= supports
            needed.append(link)
    # Even an edge that rules out nothing is what makes the triangle.
    for link in needed or links[:1]:
        if link.derived_at is None:
            reason.owners[link.owner] = None
        else:
            cite_constraint(timeline, reason, link.owner, link.derived_at)
    return left


def _failed_probe(timeline: Timeline, x: int, a: int, time: int) -> Reason:
    branch = timeline.probe(time, a)
    wiped = branch.wiped_out()
    assert wiped is not None
    reason = Reason("probe", x, a, time, neighbour=wiped)
    goal = Reason("wipe-out", wiped, 0, len(branch.events))
    goal.rest_on(wiped, timeline.domains[wiped].full, goal.time)
    reason.steps = sorted(supporting(branch, goal, since=time), key=lambda step: step.time)
    for step in (goal, *reason.steps):
        reason.owners |= step.owners
        for y, when in step.cuts.items():
            reason.rest_on(y, step.premises.get(y, 0) & timeline.dead(y, time), min(when, time))
    return reason


def supporting(
    timeline: Timeline, goal: Reason, since: int = 0, deadline: Deadline | None = None
) -> Iterator[Reason]:
    """Every reason that `goal` rests on, directly or not, back to the time `since`."""
    seen: dict[int, int] = {}
    seen_times: dict[int, None] = {}
    waiting = [goal]
    while waiting:
        reason = waiting.pop()
        for y, when in reason.cuts.items():
            new = reason.premises.get(y, 0) & ~seen.get(y, 0)
            seen[y] = seen.get(y, 0) | new
            for time in timeline.times(y, when):
                event = timeline.events[time]
                if time < since or event.cause == ASSUMED or time in seen_times:
                    continue
                positions = bitsets.positions(event.removed & new)
                if not isinstance(event.step, Propagated):  # One reason serves for all its values.
                    if not positions and not isinstance(event.step, Shrunk):
                        continue
                    seen_times[time], positions = None, positions[:1] or [0]
                for a in positions:
                    if deadline:
                        deadline.check()
                    waiting.append(reason_for(timeline, time, a))
                    yield waiting[-1]
