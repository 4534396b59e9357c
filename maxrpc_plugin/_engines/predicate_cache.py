"""What users' predicates have answered, so that none is asked the same thing twice."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from .._model import Domain
from .kernel import native


class PredicateCache:
    """For one thread. `raised` has the ids of the predicates that have raised."""

    def __init__(self) -> None:
        self.raised: set[int] = set()
        self._answers: dict[Hashable, native.CachedPredicate] = {}

    def of(
        self, predicate: Callable[..., object], domains: Sequence[Domain]
    ) -> native.CachedPredicate:
        key = id(predicate), *domains  # The answers keep the predicate, and so its id.
        answers = self._answers.get(key)
        if answers is None:
            columns, note = [d.as_list for d in domains], partial(self.raised.add, id(predicate))
            answers = self._answers[key] = native.CachedPredicate(predicate, columns, note)
        return answers

    def __reduce__(self) -> tuple[Any, ...]:
        return PredicateCache, ()
