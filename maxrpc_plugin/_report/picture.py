"""The data behind the page's picture of the domains."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from .._basics import Deadline
from .._explain.explanation import Explanation, explain
from .._explain.timeline import Timeline
from .._model import Ranges

KEPT, BY_AC, BY_LEVEL = 0, 1, 2
_MOST_ROWS, _MOST_CELLS_IN_A_ROW, _MOST_CELLS = 5000, 128, 100_000
_MOST_PREMISES = 8
_SECONDS_FOR_REASONS = 10


def picture(timeline: Timeline, by_ac: Timeline, seconds: float) -> dict[str, Any]:
    """Rows are [name, cells]. A cell is [label, state, reason], for one value or a run."""
    model, deadline = timeline.run.model, Deadline(min(seconds, _SECONDS_FOR_REASONS))
    # If not all fit, the variables that lost values go first.
    order = sorted(range(len(model.names)), key=lambda x: not timeline.times(x))
    cells_of, room = {}, _MOST_CELLS
    for x in order[:_MOST_ROWS]:
        cells_of[x] = list(_cells(timeline, by_ac, x))
        room -= len(cells_of[x])
        if room < 0:
            break
    rows: dict[int, list[list[Any]]] = {
        x: [[label, state] for label, state, _ in cells_of[x]] for x in sorted(cells_of)
    }
    texts: dict[str, int] = {}
    for wanted in (BY_LEVEL, BY_AC):
        for x, cells in rows.items():
            for cell, (_, state, value) in zip(cells, cells_of[x]):
                if state == wanted and deadline.left():
                    cell.append(_reason(explain(timeline, model.names[x], value, 0), texts))
    return {
        "rows": [[str(model.names[x]), cells] for x, cells in rows.items()],
        "constraints": list(texts),
        "omitted": len(order) - len(rows),
        "refuted": timeline.run.refuted,
    }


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


def _cells(timeline: Timeline, by_ac: Timeline, x: int) -> Iterator[tuple[str, int, Any]]:
    """Each with a label, a state, and the first value that it stands for."""
    declared = timeline.run.model.domains[x]
    if isinstance(declared.values, Ranges) and declared.size > _MOST_CELLS_IN_A_ROW:
        kept, kept_by_ac = _left(timeline, x), _left(by_ac, x)
        lost = declared.values - kept
        parts = {KEPT: kept, BY_AC: lost - kept_by_ac, BY_LEVEL: lost & kept_by_ac}
        runs = sorted((run, state) for state, values in parts.items() for run in values.runs)
        yield from ((str(Ranges([run])), state, run[0]) for run, state in runs)
        return
    dead, dead_by_ac = (line.dead(x, len(line.events)) for line in (timeline, by_ac))
    for a, value in enumerate(declared.values):
        state = KEPT if not dead >> a & 1 else BY_AC if dead_by_ac >> a & 1 else BY_LEVEL
        yield str(value), state, value


def _left(timeline: Timeline, x: int) -> Ranges:
    domain, dead = timeline.domains[x], timeline.dead(x, len(timeline.events))
    return domain.subset(domain.full ^ dead) if dead else domain.ranges
