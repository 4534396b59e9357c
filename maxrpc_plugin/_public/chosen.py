"""What is left of a model under some choices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._basics import LEVELS_BY_SEARCH, Deadline, UnsupportedError
from .._costs import Dialect
from .._model import Ranges
from .._queries.assumptions import feasibility
from .._questions import Given, Refiltering
from .._questions.given import Choice
from .results import FilterResult

if TYPE_CHECKING:
    from .._explain import Conflict, Explanation


@dataclass(frozen=True, repr=False, eq=False)
class ChosenResult(FilterResult):
    """A `FilterResult` whose explanations name the given values that are to blame."""

    _refiltering: Refiltering
    _given: Given
    _dialect: Dialect
    _lock: AbstractContextManager[Any]

    @cached_property
    def domains(self) -> dict[Hashable, Sequence[Any]]:
        return self._dialect.by_name(super().domains)

    def explain(
        self, variable: Hashable, value: Any, depth: int = 1, time_limit: float | None = 10.0
    ) -> Explanation:
        from .._explain import Timeline, explain

        with self._lock, self._dialect.at_work():
            model, deadline, timeline = self._findings.model, self._deadline(time_limit), None
            x = model.find(name := self._dialect.name(variable))
            domain, place = model.domains[x], model.positions_of(x, value)[0]
            values = Ranges.of([domain.values[place]]) if domain.is_vast else 1 << place
            has_gone = self._findings.refuted or not self._findings.has(x, place)
            blamed = self._blamed(x, values, deadline.halved()) if has_gone else None
            if blamed is not None and self.level in LEVELS_BY_SEARCH:
                options = self._findings.options._replace(level="solutions")
                timeline = Timeline(self._refiltering.known(blamed, {x: ~values}, options))
            found = explain(timeline or self._timeline, name, value, depth, deadline)
            choices = list(blamed.sources.values()) if blamed is not None else []
            rules = tuple(own for own in found.constraints if own not in choices)
            return replace(found, constraints=rules, given={c.name: c.stated for c in choices})

    def _blamed(self, x: int, values: int | Ranges, deadline: Deadline) -> Given | None:
        """The fewest choices that leave no solution with those values. None if all leave one."""
        given, questioner = self._given, self._refiltering.questioner
        model = feasibility(self._refiltering.model, self._refiltering.model.constraints)
        asked = given.and_also(x, values, Choice(model.names[x], values))
        if not asked.within[x]:
            return given.only([x])
        with suppress(UnsupportedError):
            is_known, blamed = questioner.blamed(model, asked, deadline)
            if blamed is not None:
                core = questioner.core(model, asked.only([x, *blamed]), deadline, x)
                return given.only(y for y in core.variables if y != x)
            if is_known:
                return None
        return None if self.level == "optimal" else given

    def conflict(self, time_limit: float | None = 10.0) -> Conflict:
        with self._dialect.at_work():
            return super().conflict(time_limit)

    def to_html(self, title: str = "Filtering report") -> str:
        with self._dialect.at_work():
            return super().to_html(title)
