"""A sum of real costs, as an objective on integers that has the same optimal solutions.

On a common denominator the costs are integers, which may be too long for the kernel. Then the
objective is a `lex` of the digits of their sum, in some large base.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import gcd, lcm, prod
from typing import Any, NamedTuple

from .._basics import Deadline, UnsupportedError
from .._model import CostTable, Expression, Model, Objective, Predicate, Source, total
from .._model.objective import Scale
from .numbers import Exact, exact, kind_of

_MOST_CELLS_IN_A_TABLE, _MOST_CALLS = 2**17, 2**21
_HANDY, _MOST_IN_A_DIGIT, _MOST_IN_ONE_NUMBER = 2**40, 2**48, 2**58
_MOST_DECIMALS = 9


class NotTabulated(UnsupportedError):
    """A function has too many combinations of values, or an infinite cost."""


class _Term(NamedTuple):
    """A factor times an expression or, with a scope, the entry of a table."""

    numbers: list[Any]  # The factor, or the distinct entries.
    operand: Any  # The expression, or for each combination of positions a place among `numbers`.
    low: int = 1  # The bounds of the expression.
    high: int = 1
    scope: tuple[int, ...] = ()

    def ends(self) -> tuple[int, int]:
        extremes = min(self.numbers), max(self.numbers)
        corners = [number * end for number in extremes for end in (self.low, self.high)]
        return min(corners), max(corners)


_Digits = tuple[list[tuple[Expression, int]], int]  # Each with its place value; and a constant.


class RealCosts:
    """Add the terms, and then ask for the `objective`."""

    def __init__(self, model: Model, deadline: Deadline, kinds: Iterable[type]) -> None:
        """`kinds` are the types that the weights had, before they were made exact."""
        self._model, self._deadline = model, deadline
        self._terms: list[_Term] = []
        self._kinds = set(kinds)
        self._tables: dict[Hashable, tuple[list[Exact], list[int], bool]] = {}
        self._calls_left = _MOST_CALLS

    def add_expression(self, weight: Exact, expression: Expression, low: int, high: int) -> None:
        self._terms.append(_Term([weight], expression, low, high))

    def add_variable(self, weight: Exact, x: int) -> None:
        """Its values are finite real numbers."""
        if (domain := self._model.domains[x]).is_integer:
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
        numbers, places, has_raised = self._tables[key]
        if has_raised:
            self._model.add(Predicate(scope, lambda *row: function(*row) is not None), source)
        numbers = [weight * number for number in numbers]
        is_on_an_integer = len(scope) == 1 and domains[0].is_plain
        if is_on_an_integer and (line := _line(domains[0].values, [numbers[p] for p in places])):
            self._terms.append(_Term([line[0]], ("var", scope[0]), *domains[0].ends))
            self._terms.append(_Term([line[1]], 1))
        else:
            self._terms.append(_Term(numbers, places if scope else 1, scope=scope))

    def _tabulate(
        self, function: Callable[..., Any], columns: Sequence[Sequence[Any]], source: Source
    ) -> tuple[list[Exact], list[int], bool]:
        cells = prod(map(len, columns))
        self._calls_left -= cells
        if len(columns) > 1 and (cells > _MOST_CELLS_IN_A_TABLE or self._calls_left < 0):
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
        if sum(max(-term.low, term.high) for term in self._terms) > _MOST_IN_ONE_NUMBER // 4:
            raise UnsupportedError(f"the values of {source} are too large for its coefficients")
        denominators = {number.denominator for term in self._terms for number in term.numbers}
        scale = lcm(10**_MOST_DECIMALS, *denominators)
        terms = _mapped(self._terms, lambda number: int(number * scale))
        digits, constant = self._digits(terms, [scale // 10**k for k in range(_MOST_DECIMALS + 1)])
        places = tuple(place for _, place in digits)
        kind = "sum" if len(digits) == 1 else "lex"
        shown = Scale(places, constant, scale, kind_of(self._kinds))
        return Objective(kind, [digit for digit, _ in digits], maximize, source, scale=shown)

    def _digits(self, terms: list[_Term], round_units: Sequence[int] = ()) -> _Digits:
        unit = gcd(*(number for term in terms for number in term.numbers)) or 1
        # Floats that have been computed are often round, but for errors that only break ties.
        for own in round_units if _reach(terms) // unit > _HANDY else ():
            rounded, errors = _split(terms, own)
            spread = sum(high - low for low, high in map(_Term.ends, errors))
            if 1000 * spread < own and 0 < _reach(rounded) // own <= _HANDY:
                (first, constant), (rest, more) = self._digits(rounded), self._digits(errors)
                return first + rest, constant + more
        terms = _mapped(terms, lambda number: number // unit)
        digits, constant, carry = list[tuple[Expression, int]](), 0, list[Expression]()
        for base in _bases(terms) if _reach(terms) > _MOST_IN_ONE_NUMBER else ():
            part, least = self._sum(_mapped(terms, base.__rmod__), carry)
            digits.insert(0, (("mod", part, base), unit))
            terms, carry = _mapped(terms, base.__rfloordiv__), [("div", part, base)]
            constant, unit = constant + unit * least, unit * base
        part, least = self._sum(terms, carry)
        return [(part, unit), *digits], constant + unit * least

    def _sum(self, terms: Sequence[_Term], carry: Sequence[Expression]) -> tuple[Expression, int]:
        """An expression that is never negative, and what has been taken off it to that end."""
        parts, least = list(carry), sum(term.ends()[0] for term in terms)
        for numbers, operand, _, _, scope in terms:
            if scope and len(set(numbers)) > 1:
                domains = [self._model.domains[x] for x in scope]
                table = CostTable(domains, [numbers[place] for place in operand])
                parts.append(("entry", table, *(("var", x) for x in scope)))
            elif numbers[0]:
                parts.append(numbers[0] if scope else ("mul", numbers[0], operand))
        return total([*parts, -least]), least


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


def _mapped(terms: Sequence[_Term], change: Callable[[Any], int]) -> list[_Term]:
    return [term._replace(numbers=list(map(change, term.numbers))) for term in terms]


def _split(terms: Sequence[_Term], unit: int) -> tuple[list[_Term], list[_Term]]:
    """Into the nearest multiples of a unit, and the rest."""

    def error(number: int) -> int:
        return (number + unit // 2) % unit - unit // 2

    return _mapped(terms, lambda number: number - error(number)), _mapped(terms, error)


def _reach(terms: Sequence[_Term]) -> int:
    return sum(max(map(abs, t.numbers)) * max(1, -t.low, t.high) for t in terms)


def _bases(terms: Sequence[_Term]) -> Iterator[int]:
    """Of each digit but the first, from the last. The first is then as long as it may be."""
    operands = sum(max(1, -term.low, term.high) for term in terms)
    width = max(1, (_MOST_IN_A_DIGIT // operands).bit_length() - 1)
    excess = (_reach(terms) // _MOST_IN_A_DIGIT).bit_length()
    while excess:
        excess -= (bits := (excess - 1) % width + 1)
        yield 2**bits
