"""Filtering one model under one set of choices after another."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from .._basics import LEVELS_BY_SEARCH, Deadline, Options, OutOfTime, UnsupportedError
from .._filter.findings import Findings
from .._filter.lowering import lower
from .._filter.lowering.builder import Lowered
from .._filter.run import FilterRun
from .._filter.verdict import Possible, SearchVerdict
from .._filter.workspace import WipeOut
from .._model import Model
from .._queries import Filtering
from .._queries.assumptions import FOR_FILTERING, feasibility
from .._search import Response, SearchRun
from .._search.inquiry import Wish
from .._search.oracle import Oracle
from .given import Choice, Given
from .questioner import Questioner


class Refiltering:
    """It lowers the constraints once, and keeps the tables of the first run."""

    def __init__(self, model: Model, questioner: Questioner) -> None:
        self.model, self.questioner = model, questioner
        self._lowered: list[Lowered] | None = None
        self._tables: dict[Hashable, Any] = {}

    def findings(self, given: Given, options: Options, deadline: Deadline) -> Findings:
        return _UnderChoices(self, given, options, deadline).for_a_program()

    def known(self, given: Given, possible: Possible, options: Options) -> Findings:
        """As if search had just found that only those values are possible."""
        run = self.narrowed(given, options, Deadline(None), possible)
        run.conclude(SearchVerdict(is_complete=True))
        return Findings(run)

    def narrowed(
        self, given: Given, options: Options, deadline: Deadline, possible: Possible
    ) -> FilterRun:
        """A run that leaves all to search."""
        run = self._run(given, options, deadline)
        with run.by_search(deadline):
            run.narrow(possible)
        return run

    def filtered(self, given: Given, options: Options, deadline: Deadline) -> FilterRun:
        run = self._run(given, options, deadline).build().filter(str(options.level))
        self._tables = self._tables or dict(run.work.tables)
        return run

    def _run(self, given: Given, options: Options, deadline: Deadline) -> FilterRun:
        lowered = self._lowered or lower(self.model, deadline)
        self._lowered = lowered if deadline.left() else self._lowered
        model = given.on(self.model)
        choices = model.with_constraints(model.constraints[len(lowered) :])
        lowered, cache = [*lowered, *lower(choices, deadline)], self.questioner.oracles.cache
        return FilterRun(model, options, deadline, None, lowered, dict(self._tables), cache)


class _UnderChoices(Filtering):
    def __init__(
        self, owner: Refiltering, given: Given, options: Options, deadline: Deadline
    ) -> None:
        super().__init__(given.on(owner.model), options, deadline)
        self._owner, self._given, self._questioner = owner, given, owner.questioner

    def _start_search(self, response: Response, deadline: Deadline) -> SearchRun:
        wish = Wish(self._given.within)
        return self._questioner.start(self._owner.model, wish, response, deadline)[0]

    def _filter(self, deadline: Deadline) -> FilterRun:
        """Search has no need of the filter, once it has the whole model."""
        owner, given, model = self._owner, self._given, self._owner.model
        if self._options.level == "solutions" or (
            self._options.level == "optimal" and not model.objective
        ):
            with suppress(UnsupportedError, OutOfTime, WipeOut):
                self._questioner.oracle(feasibility(model, model.constraints), deadline)
                return owner.narrowed(given, self._options, deadline, given.within)
        return owner.filtered(given, self._options, deadline)

    def _oracle(self, run: FilterRun, deadline: Deadline, part: Model) -> Oracle:
        """What the other levels leave must not depend on earlier questions."""
        own = part.with_constraints(c for c in part.constraints if type(c.source) is not Choice)
        purpose = "" if self._options.level in LEVELS_BY_SEARCH else "propagation"
        return self._questioner.oracles.of(own, FOR_FILTERING, deadline, purpose)
