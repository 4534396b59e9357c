"""The models that have been compiled for the latest questions."""

from __future__ import annotations

from .._basics import Deadline, Options, UnsupportedError
from .._compile import CompileOptions
from .._engines.predicate_cache import PredicateCache
from .._filter.workspace import WipeOut
from .._model import Model
from .._search.oracle import Oracle

_MOST_KEPT = 6


class Oracles:
    def __init__(self, options: Options) -> None:
        self._options, self.cache = options, PredicateCache()
        # The one that was used last comes last. A model keeps its constraints, and so their ids.
        self._made: dict[object, tuple[Model, Oracle | WipeOut | UnsupportedError]] = {}

    def of(
        self, model: Model, compiling: CompileOptions, deadline: Deadline, purpose: str = ""
    ) -> Oracle:
        """Raises as making one does. Those for another `purpose` share nothing that they learn."""
        objective = model.objective
        cost = objective and (
            objective.kind,
            *objective.terms,
            objective.maximize,
            objective.opposed,
        )
        key = purpose, compiling, cost, len(model.names), tuple(map(id, model.constraints))
        _, made = self._made[key] = (
            self._made.pop(key) if key in self._made else self._make(model, compiling, deadline)
        )
        if len(self._made) > _MOST_KEPT:
            del self._made[next(iter(self._made))]
        if isinstance(made, Exception):
            raise made.with_traceback(None)
        return made

    def _make(
        self, model: Model, compiling: CompileOptions, deadline: Deadline
    ) -> tuple[Model, Oracle | WipeOut | UnsupportedError]:
        try:
            return model, Oracle(model, self._options, deadline, compiling, self.cache)
        except (WipeOut, UnsupportedError) as outcome:
            return model, outcome
