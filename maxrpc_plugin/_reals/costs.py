"""A sum of real costs, as an objective on integers that has the same optimal solutions.

On a common denominator the costs are integers, which may be too long for the kernel. Then the
objective is a `lex` of the digits of their sum.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from .._basics import Deadline, Memo, UnsupportedError
from .._model import Domain, Expression, Model, Objective, Predicate, Source
from .._model.objective import Scale
from .digits import Digits, TooLong
from .functions import FunctionTables, Occurring
from .infinities import Infinities
from .numbers import Exact, kind_of
from .terms import HANDY, LongSum, Numbers, Term


class RealCosts:
    """Add the terms, and then ask for the `objective`."""

    def __init__(
        self,
        model: Model,
        deadline: Deadline,
        kinds: Iterable[type],
        memory_limit: float = inf,
        occurring: Occurring | None = None,
    ) -> None:
        """`kinds` are the types that the weights had, before they were made exact."""
        self._model, self._deadline = model, deadline
        self._terms: list[Term] = []
        self._kinds, self._weighted = set(kinds), Memo()
        self._tables = FunctionTables(deadline, self._kinds, memory_limit, occurring)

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
        costs, places, tuples, has_raised = self._tables.of(function, scope, domains, source)
        if has_raised:
            self._model.add(Predicate(scope, partial(_has_a_cost, function, domains)), source)
        self._deadline.check()
        # The memo keeps the costs, and so their id.
        numbers, _ = self._weighted((id(costs), weight), lambda: (_times(weight, costs), costs))
        is_on_an_integer = len(scope) == 1 and domains[0].is_plain and _is_handy(domains[0])
        may_be_a_line = is_on_an_integer and tuples is None and inf not in map(abs, numbers.ends)
        if may_be_a_line and (line := _line(domains[0].values, [numbers[p] for p in places])):
            self._terms.append(Term(Numbers(line[:1]), ("var", scope[0]), *domains[0].ends))
            self._terms.append(Term(Numbers(line[1:]), 1))
        else:
            self._terms.append(Term(numbers, places if scope else 1, scope=scope, tuples=tuples))

    def objective(self, maximize: bool, source: Source) -> Objective:
        """Raises UnsupportedError or OutOfTime."""
        terms, deadline = self._terms, self._deadline
        infinities = Infinities(terms, maximize, deadline) if Infinities.are_in(terms) else None
        try:
            finite = LongSum(infinities.terms if infinities else terms, deadline)
            made = Digits(finite, self._model.domains)
        except TooLong:
            raise UnsupportedError(
                f"the values of {source} are too large, or its coefficients too far apart"
            ) from None
        digits = infinities.capped(made) if infinities else [own.expression for own in made.digits]
        places = tuple(own.worth for own in made.digits)
        shown = Scale(
            places, made.constant, kind_of(self._kinds), infinities.ends if infinities else None
        )
        return Objective(
            "sum" if len(digits) == 1 else "lex", digits, maximize, source, scale=shown
        )


def _times(weight: Exact, costs: Sequence[Any]) -> Numbers:
    """A weight of zero switches an infinite cost off too."""
    return Numbers(costs if weight == 1 else [weight and weight * own for own in costs])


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
