"""Drops constraints from a set that has no solution, for as long as the rest still has none."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress

from .._basics import LEVELS_BY_SEARCH, Deadline, OutOfTime, Progress, counted
from .._filter.lowering import lower
from .._filter.relaxations.base import Coverage
from .._filter.run import FilterRun
from .._model import Constraint, Model


class Shrinker:
    """`kept` always has the places of some constraints that have been refuted."""

    def __init__(
        self, model: Model, kept: Sequence[int], deadline: Deadline, progress: Progress | None
    ) -> None:
        self.model, self.kept = model.with_constraints(model.constraints), list(kept)
        self.needs_each_statement = False  # Whether that is known.
        self._deadline, self._progress = deadline, progress

    def shrink(self) -> bool:
        """Returns whether no constraint can be dropped. Raises OutOfTime."""
        if 1 < len(groups := self._groups()) < len(self.kept):
            self._drop_from(groups)
        self._drop_from([[place] for place in self.kept])
        # A light or budgeted filter is not monotone, so one clean pass is needed at the end.
        while self._drop_runs([[place] for place in self.kept], 1):
            pass
        return True

    def blame_statements(self) -> None:
        """Drops whole statements of the user's, which is the most that a few trials can tell."""
        if 1 < len(statements := self._statements()) < len(self.kept):
            self._drop_from(statements)
            self.needs_each_statement = self._is_sure_of(statements)

    def narrow(self, place: int, parts: Sequence[Constraint]) -> list[int]:
        """Which of some parts are needed, in place of the constraint that they make up."""
        first, before = len(self.model.constraints), self.kept
        self._add(parts)
        added = range(first, first + len(parts))
        self.kept = [*(own for own in before if own != place), *added]
        with suppress(OutOfTime):
            self._drop_from([[own] for own in added])
        return [own - first for own in self.kept if own in added]

    def _add(self, constraints: Sequence[Constraint]) -> None:
        self.model.constraints += constraints

    def _groups(self) -> list[list[int]]:
        groups: dict[Hashable, list[int]] = {}
        for place in self.kept:
            groups.setdefault(self.model.constraints[place].source.group, []).append(place)
        return list(groups.values())

    def _statements(self) -> list[list[int]]:
        """A host may make several groups of one."""
        statements: dict[Hashable, list[int]] = {}
        for group in self._groups():
            rule = self.model.constraints[group[0]].source.rule
            statements.setdefault(rule if any(rule) else group[0], []).extend(group)
        return list(statements.values())

    def _is_sure_of(self, units: Sequence[Sequence[int]]) -> bool:
        """That each is needed, once it has been tried without."""
        return True

    def _drop_from(self, units: list[list[int]]) -> None:
        """Tries ever shorter runs of units."""
        length = len(units)
        while length > 1:
            length = max(1, min(length, len(units)) // 2)
            self._drop_runs(units, length)

    def _drop_runs(self, units: list[list[int]], length: int) -> bool:
        start, before = 0, len(units)
        while start < len(units):
            dropped = {place for unit in units[start : start + length] for place in unit}
            if self.keep_only([place for place in self.kept if place not in dropped]):
                del units[start : start + length]
            else:
                start += length
        return len(units) < before

    def keep_only(self, chosen: list[int]) -> bool:
        """If they are refuted. It may keep fewer still."""
        self._deadline.check()
        self._tell()
        if (blamed := self._refuted_among(chosen)) is not None:
            self.kept = blamed
        return blamed is not None

    def _tell(self, *_: object) -> None:
        if self._progress:
            self._progress(f"shrinking {counted(len(self.kept), 'constraint')}", None)

    def _refuted_among(self, chosen: list[int]) -> list[int] | None:
        raise NotImplementedError


class FilterShrinker(Shrinker):
    def __init__(self, run: FilterRun, deadline: Deadline, progress: Progress | None) -> None:
        super().__init__(run.model, range(len(run.model.constraints)), deadline, progress)
        options = run.work.options
        self._options = (
            options._replace(level="maxrpc") if options.level in LEVELS_BY_SEARCH else options
        )
        self._lowered = lower(run.model, Deadline(None)) if run.has_travelled else run.lowered
        # Known tables are not charged again, which is harmless unless memory was short.
        self._tables = None if Coverage.UNUSED in run.coverage else dict(run.work.tables)

    def _add(self, constraints: Sequence[Constraint]) -> None:
        super()._add(constraints)
        self._lowered = [
            *self._lowered,
            *lower(self.model.with_constraints(constraints), Deadline(None)),
        ]

    def _refuted_among(self, chosen: list[int]) -> list[int] | None:
        part = self.model.with_constraints(self.model.constraints[c] for c in chosen)
        lowered = [self._lowered[c] for c in chosen]
        trial = FilterRun(part, self._options, self._deadline, lowered=lowered, tables=self._tables)
        trial.build().filter(str(self._options.level))
        if trial.out_of_time and not trial.refuted:
            raise OutOfTime
        return chosen if trial.refuted else None
