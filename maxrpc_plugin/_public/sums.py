"""The weighted sums of a `Network`. Exact fractions are imported only if it has more than ints."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

from .._basics import Deadline, ModelError, counted
from .._model import FIRST_SYMBOL, Condition, Constraint, Expression, Model, Objective, Source, Sum


class WeightedTerms:
    def __init__(
        self, model: Model, names: Sequence[Hashable], coefficients: Iterable[Any] | None
    ) -> None:
        self._model, self._names, self._scope = model, names, tuple(map(model.find, names))
        self._factors = [1] * len(names) if coefficients is None else list(coefficients)
        if len(self._factors) != len(names):
            raise ModelError(f"the sum on {names} has {counted(len(self._factors), 'coefficient')}")

    def compared(self, operator: str, bound: Any) -> Constraint:
        if _is_small_integer(bound) and (terms := self._on_integers()) is not None:
            return Sum(terms, Condition(operator, int(bound)))
        from .._reals import real_sum

        condition = Condition(operator, _exact(bound, f"the bound of the sum on {self._names}"))
        return real_sum(self._scope, self._exact_factors(), self._model.domains, condition)

    def objective(self, maximize: bool, source: Source) -> Objective:
        if (terms := self._on_integers()) is not None:
            return Objective("sum", terms, maximize, source)
        from .._reals import RealCosts

        costs = RealCosts(self._model, Deadline(None), map(type, self._factors))
        for factor, x in zip(self._exact_factors(), self._scope):
            costs.add_variable(factor, x)
        return costs.objective(maximize, source)

    def _on_integers(self) -> list[Expression] | None:
        domains, factors = self._model.domains, self._factors
        if all(domains[x].is_integer for x in self._scope) and all(map(_is_small_integer, factors)):
            return [("mul", int(factor), ("var", x)) for factor, x in zip(factors, self._scope)]
        return None

    def _exact_factors(self) -> list[Any]:
        """It checks the values too."""
        for name, x in zip(self._names, self._scope):
            domain = self._model.domains[x]
            for value in () if domain.is_integer else domain.values:
                _exact(value, f"{name!r} cannot be in a sum: each of its values")
        return [_exact(f, f"each coefficient of the sum on {self._names}") for f in self._factors]


def _is_small_integer(number: Any) -> bool:
    return isinstance(number, Integral) and abs(int(number)) < FIRST_SYMBOL


def _exact(number: Any, what: str) -> Any:
    from .._reals import exact

    try:
        return exact(number)
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be a finite real number, not {number!r}") from None
