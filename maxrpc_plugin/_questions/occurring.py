"""The tuples on which a cost function is needed: those that solutions have."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from .._basics import Deadline, LimitReached, Options
from .._model import Domain, Model
from .census import Census
from .given import Given, without_repeats
from .projection import Projection
from .questioner import Questioner

_NODES_FOR_A_TUPLE = 4


class OccurringTuples:
    def __init__(self, model: Model, options: Options, given: Given | None = None) -> None:
        self._model, self._given = model.with_constraints(model.constraints), given or Given({}, {})
        self._questioner = Questioner(Options(memory_limit=options.memory_limit).for_search())

    def __call__(
        self, scope: tuple[int, ...], most: int, deadline: Deadline
    ) -> list[tuple[int, ...]] | None:
        """By position. None if there are too many, or if they are too hard to find."""
        model = self._model
        if without_repeats(model, Given({}, {}), scope).within:  # A function may tell 1 from True.
            return None
        asked = Projection.of(model, self._given, scope)
        try:
            columns = Census(self._questioner, asked, deadline, _NODES_FOR_A_TUPLE * most).table(
                most
            )
        except LimitReached:
            deadline.check()
            return None
        positions = (_positions(model.domains[x], own.tolist()) for x, own in zip(scope, columns))
        return sorted(zip(*positions))


def _positions(domain: Domain, values: Sequence[Any]) -> list[Any]:
    return list(map(cache(domain.find) if domain.is_hashable else domain.find, values))
