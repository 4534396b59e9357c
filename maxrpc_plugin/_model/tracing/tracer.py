"""Decides which functions are traced, and traces each once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from math import inf, prod
from typing import Any, TypeVar

from ..constraints.base import Constraint
from ..constraints.python import Predicate
from ..domain import Domain
from ..expression import Expression, substituted
from ..model import Model
from .paths import Paths

_T = TypeVar("_T")
Number = tuple[Expression, int, int]  # With its bounds.

MOST_TUPLES_ASKED = 2**12  # With no more, a function is called for less than compiling it costs.
_TIMES_IF_UNSORTED = 16  # Search needs a second variable for values that do not ascend.
_MOST_PAIRS_FILTERED, _MOST_VALUES_ASKED = 2**26, 2**20
_MOST_FAILURES = 3  # Of functions with the same code.


class Tracer:
    """For one question, since it remembers what functions have closed over."""

    def __init__(self, model: Model, engine: str = "native", filters: bool = False) -> None:
        self._model = model
        # The Python engine asks a binary predicate a pair at a time. So does the filter, which
        # keeps it exact where an expression would be too large to tabulate.
        self._most_pairs = 0 if engine == "python" else _MOST_PAIRS_FILTERED if filters else inf
        self._traced: dict[Hashable, tuple[Any, Any]] = {}  # It keeps the function, and so its id.
        self._failures: Counter[object] = Counter()

    def is_asked_by_pairs(self, c: Predicate) -> bool:
        sizes = [self._model.domains[x].size for x in c.scope]
        return (
            len(sizes) == 2 and prod(sizes) > self._most_pairs and max(sizes) <= _MOST_VALUES_ASKED
        )

    def constraint(self, c: Predicate) -> Constraint:
        """It stays as it is unless it is plain, and can neither raise nor overflow."""
        if (truth := self._trace(c.function, c.scope, Paths.truth)) is None:
            return c
        traced = self._model.intension(_on(truth, c.scope))
        traced.predicate = c
        return traced

    def number(self, function: Callable[..., Any], scope: Sequence[int]) -> Number | None:
        term = self._trace(function, scope, Paths.number)
        return None if term is None else (_on(term.expression, scope), term.low, term.high)

    def _trace(
        self, function: Any, scope: Sequence[int], follow: Callable[[Paths, list[bool]], _T]
    ) -> _T | None:
        domains = [self._model.domains[x] for x in scope]
        tuples = prod(own.size for own in domains)
        if tuples <= MOST_TUPLES_ASKED or not _have_numbers(domains):
            return None
        if tuples <= _TIMES_IF_UNSORTED * MOST_TUPLES_ASKED and not all(d.ascends for d in domains):
            return None
        key, code = (id(function), follow, *domains), id(getattr(function, "__code__", function))
        if key not in self._traced:
            from .plain import plain_copy

            result = None
            try:
                if self._failures[code] < _MOST_FAILURES:
                    result = follow(Paths(plain_copy(function), domains), [])
            except Exception:  # Whatever it may raise on some values, it raises on terms.
                self._failures[code] += 1
            self._traced[key] = function, result
        known: _T | None = self._traced[key][1]
        return known


def as_number(
    function: Callable[..., Any], scope: Sequence[int], domains: Sequence[Domain]
) -> Number | None:
    """For a function of our own, which is known to be plain."""
    if not _have_numbers(own := [domains[x] for x in scope]):
        return None
    try:
        term = Paths(function, own).number([])
    except Exception:
        return None
    return _on(term.expression, scope), term.low, term.high


def _have_numbers(domains: Sequence[Domain]) -> bool:
    return all(own.is_integer and not own.is_symbolic for own in domains)


def _on(expression: Expression, scope: Sequence[int]) -> Expression:
    result: Expression = substituted(expression, lambda place: ("var", scope[place]))
    return result
