"""Shrinks a refuted model to a few constraints that the same filter still refutes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from .._basics import Deadline, ModelError, OutOfTime, Progress, counted
from .._filter.lowering import lower
from .._filter.run import FilterRun
from .._filter.views.base import Coverage
from .._model import Source
from .reasons import Reason, cite_constraint, supporting
from .timeline import Timeline

_MOST_TO_SHOW = 50


@dataclass(frozen=True, repr=False)
class Conflict:
    """Constraints with no solution. `minimal`: the filter needs every one of them to prove it."""

    constraints: tuple[Source, ...]
    minimal: bool
    _among: int

    def __repr__(self) -> str:
        if not self.constraints:
            return "A variable was declared with no values."
        shown = self.constraints[:_MOST_TO_SHOW]
        lines = [
            f"These constraints cannot all hold ({len(self.constraints):,} of {self._among:,}):"
        ]
        lines += [f"  {constraint}" for constraint in shown]
        if len(shown) < len(self.constraints):
            lines.append(f"  and {len(self.constraints) - len(shown):,} more")
        if self.minimal:
            return "\n".join(
                [*lines, "Without any one of them, the filter does not refute the rest."]
            )
        return "\n".join([*lines, "The time limit ended the shrinking; fewer may do."])


def find_conflict(
    timeline: Timeline, time_limit: float | None, progress: Progress | None = None
) -> Conflict:
    run = timeline.run
    if not run.refuted:
        raise ModelError("filtering did not refute the model, so there is no conflict to show")
    replace(run.work.options, time_limit=time_limit).for_filtering()
    shrinker = _Shrinker(run, Deadline(time_limit), progress)
    minimal = False
    with suppress(OutOfTime):
        shrinker.keep_what_was_used(timeline)
        shrinker.shrink()
        minimal = True
    constraints = run.model.constraints
    return Conflict(tuple(constraints[c].source for c in shrinker.kept), minimal, len(constraints))


class _Shrinker:
    """`kept` is always a set of constraints that the filter has been seen to refute."""

    def __init__(self, run: FilterRun, deadline: Deadline, progress: Progress | None) -> None:
        self._run, self._deadline, self._progress = run, deadline, progress
        self._lowered = lower(run.model, Deadline(None)) if run.has_travelled else run.lowered
        self._tables = dict(run.work.tables)
        self._had_room = all(use is not Coverage.UNUSED for use in run.coverage)
        self.kept = list(range(len(run.model.constraints)))

    def keep_what_was_used(self, timeline: Timeline) -> None:
        """Follows the reasons back from the wipe-out, for a part of the time at most."""
        goal = Reason("wipe-out", 0, 0, len(timeline.events))
        if timeline.run.work.blamed is not None:
            cite_constraint(timeline, goal, timeline.run.work.blamed, goal.time)
        elif (wiped := timeline.wiped_out()) is not None:
            goal.rest_on(wiped, timeline.domains[wiped].full, goal.time)
        used = dict(goal.owners)
        with suppress(OutOfTime):
            for reason in supporting(timeline, goal, deadline=Deadline(self._deadline.left() / 2)):
                used |= reason.owners
            self._try(sorted(used))

    def shrink(self) -> None:
        """Drops ever smaller runs of constraints, until no single one can go."""
        run_length = max(1, len(self.kept) // 2)
        while True:
            before, start = len(self.kept), 0
            while start < len(self.kept):
                if not self._try(self.kept[:start] + self.kept[start + run_length :]):
                    start += run_length
            # A light or budgeted filter is not monotone, so one clean pass is needed at the end.
            if run_length == 1 and len(self.kept) == before:
                return
            run_length = max(1, min(run_length, len(self.kept)) // 2)

    def _try(self, chosen: list[int]) -> bool:
        self._deadline.check()
        if self._progress:
            self._progress(f"shrinking {counted(len(self.kept), 'constraint')}", None)
        model, options = self._run.model, self._run.work.options
        part = model.with_constraints(model.constraints[c] for c in chosen)
        lowered = [self._lowered[c] for c in chosen]
        trial = FilterRun(part, options, self._deadline, lowered=lowered)
        # Known tables are not charged again, which is harmless unless memory was short.
        if self._had_room:
            trial.work.tables = self._tables
        trial.build().filter(str(options.level))
        if trial.refuted:
            self.kept = chosen
        elif trial.out_of_time:
            raise OutOfTime
        return trial.refuted
