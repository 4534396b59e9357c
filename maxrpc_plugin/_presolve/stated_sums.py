"""How far off a sum of any real numbers is, on a grid of integers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from math import ceil, floor, lcm
from typing import Any

from .._model import (
    Assignment,
    Condition,
    Constraint,
    Model,
    StatedSum,
    Sum,
    WeightedSum,
    Weights,
)
from .._reals import exact, kind_of
from .switching import Switches, ends_of, is_true

_MOST_STEPS = 2**36  # A finer grid is rounded.
_HOSTS_ERROR = Fraction(1, 10**9)  # A constraint may hold by a host's rounding, and miss by this.


class GridSum:
    """Each variable has a factor if its values are integers, and otherwise a number for each."""

    def __init__(self, c: Constraint, stated: StatedSum, model: Model) -> None:
        """Raises TypeError or ValueError if something is no finite real number."""
        self._constraint, self._domains = c, model.domains
        self._kinds = set[type]()
        self._rows: dict[int, Any] = {}
        for name, factor in stated.terms:
            self._add_term(model.find(name), factor)
        low, high = (own if own is None else self._exact(own) for own in (stated.low, stated.high))
        self._is_whole = kind_of(self._kinds) is int
        step = int(stated.is_strict and self._is_whole)
        self._low = None if low is None else low + step
        self._high = None if high is None else high - step
        numbers = chain.from_iterable(
            own if type(own) is list else [own] for own in self._rows.values()
        )
        scale = lcm(*{own.denominator for own in (*numbers, low or 0, high or 0)})
        reach = max(
            map(abs, (*ends_of(self._rows.values(), self._own_domains), low or 0, high or 0))
        )
        self._is_rounded = scale > 1 and scale * reach > _MOST_STEPS
        if self._is_rounded:
            scale = 2 ** max(0, floor(_MOST_STEPS / reach).bit_length() - 1)
        self.unit = Fraction(1, scale) if scale > 1 else 1

    @staticmethod
    def of(c: Constraint, model: Model) -> GridSum | None:
        try:
            stated = c.source.as_a_sum()
            return stated and GridSum(c, stated, model)
        except (TypeError, ValueError):
            return None

    @property
    def _own_domains(self) -> list[Any]:
        return [self._domains[x] for x in self._rows]

    def _exact(self, number: Any) -> Any:
        self._kinds.add(type(number))
        return exact(number)

    def _add_term(self, x: int, factor: Any) -> None:
        domain = self._domains[x]
        if callable(factor):
            row = [self._exact(factor(value)) for value in domain.values]
        elif not domain.is_integer:
            row = [self._exact(factor) * self._exact(value) for value in domain.values]
        else:
            self._rows[x] = self._rows.get(x, 0) + self._exact(factor)
            return
        self._rows[x] = [a + b for a, b in zip(row, self._rows.get(x, [0] * len(row)))]

    def amount(self, values: Assignment) -> Any:
        if is_true(self._constraint.holds, values):
            return 0
        total = _total(
            list(self._rows.values()), self._own_domains, [values[x] for x in self._rows]
        )
        below = 0 if self._low is None else self._low - total
        return kind_of(self._kinds)(
            max(self.unit, below, 0 if self._high is None else total - self._high)
        )

    def add_to(self, switches: Switches) -> int:
        """Returns its slack."""
        model, source, domains = switches.model, self._constraint.source, self._own_domains
        rows = [
            [round(own / self.unit) for own in row] if type(row) is list else round(row / self.unit)
            for row in map(_as_fractions, self._rows.values())
        ]
        least, most = ends_of(rows, domains)
        margin = 0 if self._is_whole else floor(_HOSTS_ERROR / self.unit)
        if self._is_rounded:
            margin += sum(
                1 if type(r) is list else max(map(abs, d.ends)) for r, d in zip(rows, domains)
            )
        low = least if self._low is None else floor(self._low / Fraction(self.unit)) - margin
        high = most if self._high is None else ceil(self._high / Fraction(self.unit)) + margin
        widest = max(1, low - least, most - high)
        slack = switches.variable(widest)
        sides = [(1, low, most + widest)] * (low > least) + [(-1, least - widest, high)] * (
            high < most
        )
        for sign, *bounds in sides:
            model.add(_between(model, (*self._rows, slack), [*rows, sign], *bounds), source)
        if not self._is_whole:  # Only the constraint itself knows where it just holds.
            switch = switches.add(self._constraint)
            model.add(model.intension(("le", ("var", switch), ("var", slack))), source)
        return slack


def _as_fractions(row: Any) -> Any:
    return list(map(Fraction, row)) if type(row) is list else Fraction(row)


def _total(rows: Sequence[Any], domains: Sequence[Any], values: Sequence[Any]) -> Any:
    return sum(
        row[domain.find(value)] if type(row) is list else row * value
        for row, domain, value in zip(rows, domains, values)
    )


def _between(
    model: Model, scope: tuple[int, ...], rows: list[Any], low: int, high: int
) -> Constraint:
    """The last row is the slack's, whose sign tells which of the bounds matters."""
    if all(type(row) is int for row in rows):
        condition = Condition("ge", low) if rows[-1] > 0 else Condition("le", high)
        return Sum([("mul", row, ("var", x)) for x, row in zip(scope, rows)], condition)
    holds = partial(_is_between, rows, [model.domains[x] for x in scope], low, high)
    return WeightedSum(scope, holds, Weights(dict(zip(scope, rows)), low, high, (low, high)))


def _is_between(
    rows: Sequence[Any], domains: Sequence[Any], low: int, high: int, *values: Any
) -> bool:
    return bool(low <= _total(rows, domains, values) <= high)
