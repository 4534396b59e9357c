"""Which passes are worth running before another solver, and what of theirs is worth keeping."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

from .._basics import Deadline, UnsupportedError
from .._filter.findings import Findings
from .._filter.workspace import WipeOut
from .._model import Model, OnVariables
from .._presolve.cliques import add_cliques
from .._presolve.pairs import add_pairs
from .short_search import ShortSearch, short_search, short_search_of_edges

# A table costs a solver about as much as it saves. So they pay only if a few edges stand out.
_MOST_SHARE_OF_TABLES = 0.1
_MOST_EDGES = 200_000  # With more, copying the graph takes longer than tightening may.


class Passes:
    """A pass that the user has named keeps all that it can add. Each may raise Refuted."""

    def __init__(self, found: Findings, deadline: Deadline, only_to_refute: bool) -> None:
        self._found, self._deadline, self._only_to_refute = found, deadline, only_to_refute
        self._is_wanted = found.options.implied != "auto"
        self.by_name: dict[str, Callable[[Model], Model]] = {
            "cliques": self._cliques,
            "pairs": self._pairs,
            "cost": self._cost,
        }

    def _cliques(self, model: Model) -> Model:
        has_pairs = any(isinstance(c, OnVariables) and len(c.scope) == 2 for c in model.constraints)
        if not (has_pairs or self._found.is_binary):  # Then search's propagators have counted.
            return model
        more = add_cliques(model, self._found, self._deadline)
        return self._either(model, more, lambda trial: not trial.was_easy)

    def _pairs(self, model: Model) -> Model:
        if not (self._is_wanted or (self._found.is_binary and self._found.edges <= _MOST_EDGES)):
            return model
        most = math.inf if self._is_wanted else _MOST_SHARE_OF_TABLES * len(model.constraints)
        more = add_pairs(model, self._found, self._deadline, most)
        return self._either(model, more, lambda trial: not trial.is_settled)

    def _cost(self, model: Model) -> Model:
        if model.objective is None or self._only_to_refute:
            return model
        from .._presolve.cost import add_cost
        from .costs import cost_findings

        costs = cost_findings(self._found, self._deadline, self._is_wanted)
        return add_cost(model, self._found, costs) if costs else model

    def _either(self, model: Model, more: Model, pays: Callable[[ShortSearch], bool]) -> Model:
        if self._only_to_refute or len(more.constraints) == len(model.constraints):
            return model
        return more if self._is_wanted or (self._trial and pays(self._trial)) else model

    @cached_property
    def _trial(self) -> ShortSearch | None:
        found, deadline = self._found, self._deadline
        if found.is_binary:
            return short_search_of_edges(found, deadline)
        from .._compile.subproblem import Subproblem
        from .assumptions import oracle_within
        from .propagators import oracle_of_what_is_sure

        with suppress(WipeOut, UnsupportedError):
            places = range(len(found.model.constraints))
            oracle, _ = oracle_of_what_is_sure(
                found.model, places, partial(oracle_within, found.run, deadline)
            )
            return short_search(oracle, deadline, Subproblem())
        return None
