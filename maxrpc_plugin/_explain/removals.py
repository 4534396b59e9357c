"""Reasons in the user's own names, values and constraints."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from .._basics import (
    LEVELS_BY_SEARCH,
    Deadline,
    OptionError,
    Progress,
    bitsets,
    listing,
)
from .._filter.history import BY_SEARCH, Propagated, Shrunk
from .._model import Ranges, describe_values
from .by_search import Searching, explain_by_search
from .explanation import Explanation
from .reasons import Reason, reason_for
from .timeline import Timeline

_MOST_DEPTH, _MOST_PREMISES_EXPLAINED = 100, 4


def explain(
    timeline: Timeline,
    variable: Hashable,
    value: Any,
    depth: int,
    deadline: Deadline,
    progress: Progress | None = None,
) -> Explanation:
    """The deadline is for search, where that has to answer."""
    if not isinstance(depth, int) or depth < 0:
        raise OptionError(f"the depth must be a whole number, 0 or more, not {depth!r}")
    model = timeline.run.model
    x = model.find(variable)
    place = model.positions_of(x, value)[0]
    searching = Searching(deadline, progress)
    explanation = _explain_one(timeline, x, place, searching)
    return _with_history(timeline, explanation, min(depth, _MOST_DEPTH), {}, searching)


def needs_search(timeline: Timeline, x: int, value: Any) -> bool:
    place = timeline.run.model.domains[x].find(value) or 0
    return _is_for_search(timeline, _time_of(timeline, x, place))


def _time_of(timeline: Timeline, x: int, place: int) -> int | None:
    """When the value at a position of the declared domain went, if it did."""
    a = _position(timeline, x, place)
    if a is None:
        return timeline.time_of_cut(x, timeline.run.model.domains[x].values[place])
    return timeline.time_of(x, a)


def _position(timeline: Timeline, x: int, place: int) -> int | None:
    domain, declared = timeline.domains[x], timeline.run.model.domains[x]
    return place if domain is declared else domain.find(declared.values[place])


def _is_for_search(timeline: Timeline, time: int | None) -> bool:
    """Whether search has to answer for a value that went at that time, or that stayed."""
    if time is None:
        return timeline.run.work.options.level in LEVELS_BY_SEARCH and not timeline.run.refuted
    step = timeline.events[time].step
    return not isinstance(step, Propagated) and step.owner == BY_SEARCH


def _explain_one(timeline: Timeline, x: int, place: int, searching: Searching) -> Explanation:
    """`place` is a position in the declared domain."""
    run, a = timeline.run, _position(timeline, x, place)
    name, value = run.model.names[x], run.model.domains[x].values[place]
    if _is_for_search(timeline, time := _time_of(timeline, x, place)):
        return explain_by_search(run, x, place, time, searching)
    if time is not None:
        return in_words(timeline, reason_for(timeline, time, a or 0), value)
    if run.refuted:
        summary = f"{name}={value} is in no solution, because there is none: {refutation(timeline)}"
        return Explanation(name, value, "refuted", summary)
    early = " before a limit stopped it" if run.out_of_time or run.out_of_effort else ""
    summary = (
        f"{name}={value} stayed: {run.work.options.level} found no reason to remove it{early}. "
        "That does not prove that a solution has it, or that there is any."
    )
    return Explanation(name, value, "kept", summary)


def refutation(timeline: Timeline) -> str:
    run = timeline.run
    if run.refuted_by_search:
        return "search has ruled out every assignment"
    if run.work.blamed is not None:
        return f"{run.model.constraints[run.work.blamed].source} cannot hold"
    return f"{run.model.names[timeline.wiped_out() or 0]} has no value left"


def _with_history(
    timeline: Timeline,
    explanation: Explanation,
    depth: int,
    told: dict[tuple[int, int], None],
    searching: Searching,
) -> Explanation:
    """Adds the explanations of the first few premises that have not been explained yet."""
    model, because = timeline.run.model, []
    premises = (
        (x, model.domains[x].find(value) or 0)
        for name, values in explanation.premises.items()
        for x in [model.index[name]]
        for value in values
    )
    chosen = list(
        islice((p for p in premises if p not in told), _MOST_PREMISES_EXPLAINED if depth else 0)
    )
    told.update(dict.fromkeys(chosen))
    for x, place in chosen:
        premise = _explain_one(timeline, x, place, searching)
        because.append(_with_history(timeline, premise, depth - 1, told, searching))
    return replace(explanation, because=tuple(because))


def in_words(timeline: Timeline, reason: Reason, value: Any) -> Explanation:
    model, domains = timeline.run.model, timeline.domains
    names, j = model.names, reason.neighbour
    candidates = tuple((domains[j or 0].values[b], names[k]) for b, k in reason.candidates)
    subject = f"{names[reason.variable]}={value}"
    premises = {names[y]: gone for y in reason.cuts if (gone := _gone(timeline, reason, y))}
    if j is None:
        summary = f"{subject} is ruled out by a constraint"
    elif reason.kind == "probe":
        summary = f"{subject} fails when it is assumed: that leaves no value for {names[j]}"
    else:
        summary = f"{subject} has no support in {names[j]}: "
        summary += _fates(names[j], candidates, names[j] in premises)
    return Explanation(
        names[reason.variable],
        value,
        reason.kind,
        summary,
        reason.time,
        tuple(model.constraints[owner].source for owner in sorted(reason.owners)),
        premises,
        None if j is None else names[j],
        candidates,
        tuple(in_words(timeline, s, domains[s.variable].values[s.position]) for s in reason.steps),
    )


def _gone(timeline: Timeline, reason: Reason, y: int) -> Sequence[Any]:
    """The values of y whose removal the reason rests on."""
    domain, declared = timeline.domains[y], timeline.run.model.domains[y]
    positions = reason.premises.get(y, 0)
    if not declared.is_vast:
        return bitsets.select(domain.as_list, positions) if positions else []
    later = (timeline.events[t].step for t in timeline.times(y) if t >= reason.cuts[y])
    then = next((step.before for step in later if isinstance(step, Shrunk)), domain)
    return Ranges((declared.ranges - then.ranges).runs + domain.subset(positions).runs)


def _fates(neighbour: Hashable, candidates: Sequence[tuple[Any, Hashable]], some_went: bool) -> str:
    if not candidates:
        return f"no value {'that is left ' if some_went else ''}goes with it"
    if len(candidates) == 1:
        ((value, third),) = candidates
        return f"its only candidate, {neighbour}={value}, leaves no value for {third}"
    by_third: dict[Hashable, list[Any]] = {}
    for value, third in candidates:
        by_third.setdefault(third, []).append(value)
    fates = (
        f"{neighbour}={describe_values(values)} leaves no value for {third}"
        for third, values in by_third.items()
    )
    return f"of its {len(candidates)} candidates, {listing(fates, len(by_third), 3, '; ')}"
