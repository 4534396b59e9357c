"""A sum of real costs, as an objective on integers that has the same optimal solutions.

On a common denominator the costs are integers, which may be too long for the kernel. Then the
objective is a `lex` of the digits of their sum.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any

from .._basics import Deadline, Memo, UnsupportedError
from .._model import Domain, Expression, Model, Objective, Predicate, Source
from .._model.objective import Scale
from .digits import Digits, TooLong
from .numbers import Exact, exact, kind_of
from .terms import HANDY, LongSum, Numbers, Term

_MOST_CELLS_IN_A_TABLE, _MOST_CALLS = 2**17, 2**21


class NotTabulated(UnsupportedError):
    """A function has too many combinations of values, or an infinite cost."""


class RealCosts:
    """Add the terms, and then ask for the `objective`."""

    def __init__(self, model: Model, deadline: Deadline, kinds: Iterable[type]) -> None:
        """`kinds` are the types that the weights had, before they were made exact."""
        self._model, self._deadline = model, deadline
        self._terms: list[Term] = []
        self._kinds = set(kinds)
        self._tables: dict[Hashable, tuple[list[Exact], list[int], bool]] = {}
        self._weighted, self._calls_left = Memo(), _MOST_CALLS

    def add_expression(self, weight: Exact, expression: Expression, low: int, high: int) -> None:
        self._terms.append(Term(Numbers([weight]), expression, low, high))

    def add_variable(self, weight: Exact, x: int) -> None:
        """Its values are finite real numbers."""
        if (domain := self._model.domains[x]).is_vast or (domain.is_integer and _is_handy(domain)):
            self.add_expression(weight, ("var", x), *domain.ends)
        else:
            self.add_function(weight, _itself, (x,), Source())

    def add_function(
        self, weight: Exact, function: Callable[..., Any], scope: tuple[int, ...], source: Source
    ) -> None:
        """The variables are distinct. Raises NotTabulated or OutOfTime.

        Where the function raises, the exception waits for a solution with those values.
        """
        domains = [self._model.domains[x] for x in scope]
        if (key := (function, *domains)) not in self._tables:
            self._tables[key] = self._tabulate(function, [d.values for d in domains], source)
        entries, places, has_raised = self._tables[key]
        if has_raised:
            self._model.add(Predicate(scope, partial(_has_a_cost, function, domains)), source)
        self._deadline.check()
        numbers = self._weighted((key, weight), lambda: Numbers(weight * own for own in entries))
        is_on_an_integer = len(scope) == 1 and domains[0].is_plain and _is_handy(domains[0])
        if is_on_an_integer and (line := _line(domains[0].values, [numbers[p] for p in places])):
            self._terms.append(Term(Numbers(line[:1]), ("var", scope[0]), *domains[0].ends))
            self._terms.append(Term(Numbers(line[1:]), 1))
        else:
            self._terms.append(Term(numbers, places if scope else 1, scope=scope))

    def _tabulate(
        self, function: Callable[..., Any], columns: Sequence[Sequence[Any]], source: Source
    ) -> tuple[list[Exact], list[int], bool]:
        cells = prod(map(len, columns))
        self._calls_left -= cells
        is_costly = cells > _MOST_CELLS_IN_A_TABLE or self._calls_left < 0
        if (len(columns) > 1 and is_costly) or cells > _MOST_CALLS:
            raise NotTabulated(f"{source} has too many combinations of values to tabulate")
        distinct: dict[Any, int] = {}
        places, has_raised = [], False
        for row in product(*columns):
            self._deadline.check()
            try:
                cost = function(*row)
            except Exception:
                cost, has_raised = next(iter(distinct), 0), True
            self._kinds.add(type(cost))
            places.append(distinct.setdefault(cost, len(distinct)))
        try:
            return list(map(exact, distinct)) or [0], places, has_raised
        except ValueError:
            raise NotTabulated(f"{source} has a cost that is not finite") from None

    def objective(self, maximize: bool, source: Source) -> Objective:
        """Raises UnsupportedError or OutOfTime."""
        try:
            made = Digits(LongSum(self._terms, self._deadline), self._model.domains)
        except TooLong:
            raise UnsupportedError(
                f"the values of {source} are too large, or its coefficients too far apart"
            ) from None
        terms, places, _ = zip(*made.digits)
        shown = Scale(places, made.constant, kind_of(self._kinds))
        kind = "sum" if len(terms) == 1 else "lex"
        return Objective(kind, list(terms), maximize, source, scale=shown)


def _has_a_cost(function: Callable[..., Any], domains: Sequence[Domain], *row: Any) -> bool:
    """A check of a solution gives it codes for symbols."""
    pairs = zip(domains, row)
    return (
        function(
            *(d.values[d.keys.index(v)] if d.is_symbolic and v in d.keys else v for d, v in pairs)
        )
        is not None
    )


def _is_handy(domain: Domain) -> bool:
    return not domain.is_symbolic and max(map(abs, domain.ends)) < HANDY


def _itself(value: Any) -> Any:
    return value


def _line(values: Sequence[int], costs: Sequence[Exact]) -> tuple[Exact, Exact] | None:
    """The slope and the intercept, if the costs have any."""
    if len(values) < 2:
        return None
    slope = Fraction(costs[1] - costs[0], values[1] - values[0])
    intercept = costs[0] - slope * values[0]
    is_line = all(cost == intercept + slope * value for value, cost in zip(values, costs))
    return (slope, intercept) if is_line else None
