"""The solutions of a model under some choices, as far as some of its variables go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._model import Model, Ranges
from .._queries.assumptions import feasibility
from .given import Choice, Given, without_repeats


class Projection(NamedTuple):
    model: Model  # It has no objective.
    given: Given  # It fixes each variable that is neither shown nor constrained.
    shown: Sequence[int]
    is_whole: bool  # No two solutions agree on all that is shown.

    @staticmethod
    def of(model: Model, given: Given, on: Sequence[int] | None) -> Projection:
        """Without `on`, a variable of a host's own is taken to be a function of the user's."""
        model = feasibility(model, model.constraints)
        shown = tuple(model.variables()) if on is None else on
        hidden = set(range(len(model.names))).difference(shown)
        constrained = model.constrained_variables() if hidden else set()
        within = dict(given.within)
        sources = {x: Choice(model.names[x], model.domains[x].values) for x in hidden - constrained}
        for x in sources:
            domain = model.domains[x]
            values = within.get(x, domain.ranges if domain.is_vast else domain.full)
            within[x] = values & -values if isinstance(values, int) else Ranges.of(values[:1])
        given = Given(within, sources | given.sources)
        if on is None:
            return Projection(model, given, shown, True)
        return Projection(
            model, without_repeats(model, given, on), on, hidden.isdisjoint(constrained)
        )
