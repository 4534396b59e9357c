"""The data behind the page's picture of the domains."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from .._basics import LEVELS_BY_SEARCH, Deadline
from .._explain.explanation import Explanation
from .._explain.removals import explain, needs_search
from .._explain.timeline import Timeline
from .._filter.run import FilterRun
from .._model import Ranges

KEPT, BY_AC, BY_LEVEL, BY_SEARCH = range(4)
_MOST_ROWS, _MOST_CELLS_IN_A_ROW, _MOST_CELLS = 5000, 128, 100_000
_MOST_PREMISES = 8
_SECONDS_FOR_REASONS, _SECONDS_FOR_PROPAGATORS, _SECONDS_FOR_A_CONFLICT = 10, 2, 1


def picture(timeline: Timeline, weaker: Sequence[Timeline], seconds: float) -> dict[str, Any]:
    """Rows are [name, cells]. A cell is [label, state, reason], for one value or a run.

    `weaker` are the runs of AC and of the filter before search.
    """
    run = timeline.run
    most = _SECONDS_FOR_A_CONFLICT if run.was_interrupted else _SECONDS_FOR_REASONS
    model, deadline = run.model, Deadline(min(seconds, most))
    # If not all fit, the variables that lost values go first.
    order = sorted(model.variables(), key=lambda x: not timeline.times(x))
    cells_of, room = {}, _MOST_CELLS
    for x in order[:_MOST_ROWS]:
        cells_of[x] = list(_cells([*weaker, timeline], x))
        room -= len(cells_of[x])
        if room < 0:
            break
    rows: dict[int, list[list[Any]]] = {
        x: [[label, state] for label, state, _ in cells_of[x]] for x in sorted(cells_of)
    }
    texts: dict[str, int] = {}
    gone = [
        (state != BY_LEVEL, x, value, cell)
        for x, cells in rows.items()
        for cell, (_, state, value) in zip(cells, cells_of[x])
        if state != KEPT
    ]
    gone.sort(key=itemgetter(0))
    for by_search in (False, True):
        if by_search and run.work.options.level not in LEVELS_BY_SEARCH:
            deadline = deadline.within(_SECONDS_FOR_PROPAGATORS)
        for _, x, value, cell in gone:
            if deadline.left() and needs_search(timeline, x, value) == by_search:
                limit = deadline.within(_SECONDS_FOR_A_CONFLICT)
                cell.append(_reason(explain(timeline, model.names[x], value, 0, limit), texts))
    return {
        "rows": [[str(model.names[x]), cells] for x, cells in rows.items()],
        "constraints": list(texts),
        "omitted": len(order) - len(rows),
        "refuted": run.refuted,
        "stayed": _why_a_value_stayed(run),
    }


def _why_a_value_stayed(run: FilterRun) -> str:
    verdict = run.verdict
    solution = "a solution" if verdict.cost is None else "an optimal solution"
    if run.refuted:
        return "was still there when filtering proved that there is no solution."
    if verdict.is_complete and not verdict.left_out:
        return f"is in {solution}."
    return f"stayed. That does not prove that {solution} has it."


def _reason(explanation: Explanation, texts: dict[str, int]) -> list[Any]:
    """The summary, then constraints and premises, each with how many there are in all."""
    constraints, premises = explanation.constraints, explanation.premises
    pairs = ([str(name), str(value)] for name, values in premises.items() for value in values)
    return [
        explanation.summary,
        [texts.setdefault(str(source), len(texts)) for source in constraints[:_MOST_PREMISES]],
        len(constraints),
        list(islice(pairs, _MOST_PREMISES)),
        sum(map(len, premises.values())),
    ]


def _cells(timelines: Sequence[Timeline], x: int) -> Iterator[tuple[str, int, Any]]:
    """Each with a label, a state, and the first value that it stands for.

    A value that the last of the timelines removes has the state of the first that does.
    """
    declared = timelines[-1].run.model.domains[x]
    if isinstance(declared.values, Ranges) and declared.size > _MOST_CELLS_IN_A_ROW:
        parts = {KEPT: _left(timelines[-1], x)}
        lost = declared.values - parts[KEPT]
        for state, timeline in enumerate(timelines, BY_AC):
            parts[state] = lost - _left(timeline, x)
            lost -= parts[state]
        runs = sorted((run, state) for state, values in parts.items() for run in values.runs)
        yield from ((str(Ranges([run])), state, run[0]) for run, state in runs)
        return
    dead = [timeline.dead(x, len(timeline.events)) for timeline in timelines]
    for a, value in enumerate(declared.values):
        states = (state for state, own in enumerate(dead, BY_AC) if own >> a & 1)
        yield str(value), next(states) if dead[-1] >> a & 1 else KEPT, value


def _left(timeline: Timeline, x: int) -> Ranges:
    domain, dead = timeline.domains[x], timeline.dead(x, len(timeline.events))
    return domain.subset(domain.full ^ dead) if dead else domain.ranges
