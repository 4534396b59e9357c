"""A few constraints that cannot all hold."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._basics import Deadline, Options, OutOfTime, Progress, counted, listing
from .._filter.run import FilterRun
from .._model import Constraint, Model, Source
from .._queries.assumptions import feasibility, first_answer, on_what_is_enforced, search_options
from .._search.answer import NO_ANSWER, Answer
from .layout import Declared, layout
from .needed_domains import needed_domains
from .reasons import Reason, cite_constraint, supporting
from .requests import narrowed_sources
from .search_shrinking import SearchShrinker
from .shrinking import FilterShrinker, Shrinker
from .timeline import Timeline

_LEAST_NODES = 2000


@dataclass(frozen=True, repr=False)
class Conflict:
    """Constraints with no solution. It is `minimal` if whatever proved that needs every one.

    That is the filter, unless it was found `by_search`.
    """

    constraints: tuple[Source, ...]
    minimal: bool
    _among: int
    by_search: bool = False
    _declared: tuple[Declared, ...] = ()
    _empty: tuple[Hashable, ...] = ()  # The variables that have no values.
    _needs_each_statement: bool = False

    @property
    def domains(self) -> dict[Hashable, Sequence[Any]]:
        """The declared domains without which the constraints might have a solution."""
        return {name: own.values for own in self._declared for name in own.names}

    def __repr__(self) -> str:
        if not self.constraints:
            return (
                f"There are no values to start with for {listing(self._empty, len(self._empty))}."
            )
        count = f"{len(self.constraints):,} of {self._among:,}"
        lines = [f"These constraints cannot all hold ({count}):"]
        lines += layout(self.constraints, self._declared)
        if not self.minimal and self._needs_each_statement:
            proof = "The conflict" if self.by_search else "The filter"
            verdict = (
                f"{proof} needs each of these statements. Shrinking inside them was cut short."
            )
        elif not self.minimal:
            verdict = "The shrinking was cut short; fewer may do."
        elif self.by_search:
            verdict = "Without any one of them, the rest have a solution."
        else:
            verdict = "Without any one of them, the filter does not refute the rest."
        return "\n".join([*lines, verdict])


@dataclass(frozen=True)
class NoConflict:
    """What search has found instead: a solution, or nothing within the time limit."""

    answer: Answer
    left_out: int  # How many constraints it could not enforce.

    def __str__(self) -> str:
        if self.answer.solution is None:
            cause = "Ctrl-C came" if self.answer.was_interrupted else "the time limit ran out"
            return f"{cause} before search found a solution or a conflict"
        if self.left_out:
            return (
                f"but for {counted(self.left_out, 'constraint')} that search cannot enforce, "
                "the model has a solution, so there is no conflict to show"
            )
        return "the model has a solution, so there is no conflict to show"


def find_conflict(
    timeline: Timeline, deadline: Deadline, progress: Progress | None = None
) -> Conflict | NoConflict:
    run = timeline.run
    if not run.refuted or run.refuted_by_search:
        return conflict_by_search(run, (), deadline, progress)
    shrinker, minimal = FilterShrinker(run, deadline, progress), False
    with deadline.until_stopped():
        with suppress(OutOfTime):
            shrinker.keep_only(_what_was_used(timeline, deadline.halved()))
        shrinker.blame_statements()
        minimal = shrinker.shrink()
    return _conflict(shrinker, minimal, search_options(run.work.options, _LEAST_NODES), deadline)


def conflict_by_search(
    run: FilterRun,
    assumptions: Sequence[Constraint],
    deadline: Deadline,
    progress: Progress | None = None,
) -> Conflict | NoConflict:
    """The assumptions are taken for granted, and are no part of it."""
    model, options = run.model, search_options(run.work.options)

    def search(own: Model) -> Answer:
        part = feasibility(own, [*assumptions, *own.constraints])
        return first_answer(part, options, deadline, progress)

    answer, kept = NO_ANSWER, list[int]()
    with deadline.until_stopped():
        answer = on_what_is_enforced(model, search, kept)
    is_known = run.refuted_by_search and answer.solution is None
    if answer.status != "unsat" and not is_known:
        answer = answer._replace(was_interrupted=deadline.was_interrupted)
        return NoConflict(answer, len(model.constraints) - len(kept))
    return shrink_by_search(model, options, answer.nodes, deadline, progress, kept, assumptions)


def shrink_by_search(
    model: Model,
    options: Options,
    nodes: int,
    deadline: Deadline,
    progress: Progress | None,
    places: Sequence[int] | None = None,
    assumptions: Sequence[Constraint] = (),
) -> Conflict:
    """Search has refuted the constraints at `places`, or all of them, in so many nodes."""
    options = search_options(options, max(_LEAST_NODES, 2 * nodes))
    kept = range(len(model.constraints)) if places is None else places
    shrinker, minimal = SearchShrinker(model, kept, assumptions, options, deadline, progress), False
    with deadline.until_stopped():
        shrinker.blame_statements()
        minimal = shrinker.shrink()
    return _conflict(shrinker, minimal, None if assumptions else options, deadline)


def _conflict(
    shrinker: Shrinker, minimal: bool, options: Options | None, deadline: Deadline
) -> Conflict:
    """Without `options` to search with, it has no domains."""
    model, among = shrinker.model, len(shrinker.model.constraints)
    sources = tuple(model.constraints[place].source for place in shrinker.kept)
    with deadline.until_stopped():
        sources = narrowed_sources(shrinker) if deadline.left() else sources
    constraints = [model.constraints[place] for place in shrinker.kept]
    declared = tuple(
        Declared(
            [model.names[x] for x in own],
            model.domains[own[0]].values,
            model.declaration_of(own[0]),
        )
        for own in (needed_domains(model, constraints, options, deadline) if options else ())
    )
    by_search = isinstance(shrinker, SearchShrinker)
    empty = tuple(name for name, domain in zip(model.names, model.domains) if not domain.size)
    return Conflict(
        sources, minimal, among, by_search, declared, empty, shrinker.needs_each_statement
    )


def _what_was_used(timeline: Timeline, deadline: Deadline) -> list[int]:
    """Follows the reasons back from the wipe-out."""
    goal = Reason("wipe-out", 0, 0, len(timeline.events))
    if timeline.run.work.blamed is not None:
        cite_constraint(timeline, goal, timeline.run.work.blamed, goal.time)
    elif (wiped := timeline.wiped_out()) is not None:
        goal.rest_on(wiped, timeline.domains[wiped].full, goal.time)
    used = dict(goal.owners)
    for reason in supporting(timeline, goal, deadline=deadline):
        used |= reason.owners
    return sorted(used)
