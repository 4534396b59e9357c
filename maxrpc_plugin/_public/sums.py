"""The weighted sums of a `Network`. Exact fractions are imported only if it has more than ints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from .._basics import Deadline, ModelError, arguments, counted, listing
from .._model import (
    FIRST_SYMBOL,
    MOST_WEIGHT,
    Condition,
    Constraint,
    Expression,
    Model,
    Objective,
    PythonSource,
    Source,
    StatedSum,
    Sum,
)


class _SumSource(PythonSource):
    __slots__ = ("stated",)
    stated: StatedSum | None

    def as_a_sum(self) -> StatedSum | None:
        return self.stated


class WeightedTerms:
    def __init__(self, model: Model, variables: Any, coefficients: Any) -> None:
        if coefficients is None and _are_weights(variables, model):
            variables, coefficients = list(variables.keys()), dict(variables.items())
        self._model, self.names = model, arguments.names_in(variables, model.index)
        self._scope, self._factors = tuple(map(model.find, self.names)), [1] * len(self.names)
        if coefficients is None:
            return
        what = f"the sum on {listing(self.names, len(self.names))}"
        if len(self.names) == 1 and not isinstance(coefficients, Iterable):
            coefficients = [coefficients]
        if arguments.labels_of(coefficients) is None:
            arguments.require_order(variables, self.names, f"the variables of {what}")
        self._factors = arguments.matched(coefficients, self.names, f"the coefficients of {what}")
        if len(self._factors) != len(self.names):
            raise ModelError(f"{what} has {counted(len(self._factors), 'coefficient')}")

    def compared(self, operator: str, bound: Any) -> Constraint:
        if _is_small_integer(bound) and (terms := self._on_integers()) is not None:
            return Sum(terms, Condition(operator, int(bound)))
        from .._reals import real_sum

        condition = Condition(operator, _exact(bound, f"the bound of the sum on {self.names}"))
        return real_sum(self._model, self.names, self._exact_factors(), condition)

    def source(self, operator: str, bound: Any, label: str, caller: tuple[str, int]) -> Source:
        source = _SumSource(None, label, self.names, caller)
        low, high = None if operator[0] == "l" else bound, None if operator[0] == "g" else bound
        terms = list(zip(self.names, self._factors))
        source.stated = (
            None if operator == "ne" else StatedSum(terms, low, high, operator[1] == "t")
        )
        return source

    def objective(self, maximize: bool, source: Source) -> Objective:
        if (terms := self._on_integers()) is not None:
            return Objective("sum", terms or [0], maximize, source)
        from .._reals import RealCosts

        costs = RealCosts(self._model, Deadline(None), map(type, self._factors))
        for factor, x in zip(self._exact_factors(), self._scope):
            costs.add_variable(factor, x)
        return costs.objective(maximize, source)

    def _on_integers(self) -> list[Expression] | None:
        """None if some number is no integer, or if the sum is too long."""
        domains, factors = [self._model.domains[x] for x in self._scope], self._factors
        if not all(d.is_integer for d in domains) or not all(map(_is_small_integer, factors)):
            return None
        sizes = [max(1, *map(abs, domain.ends)) for domain in domains]
        reach = sum(abs(int(factor)) * size for factor, size in zip(factors, sizes))
        # Nothing can shorten vast ranges of such values, but other constraints may bound them.
        vast = sum(size for size, domain in zip(sizes, domains) if domain.is_vast)
        if reach > 2 * MOST_WEIGHT and vast <= MOST_WEIGHT // 4:
            return None
        return [("mul", int(factor), ("var", x)) for factor, x in zip(factors, self._scope)]

    def _exact_factors(self) -> list[Any]:
        """It checks the values too."""
        named = {self._model.domains[x]: name for name, x in zip(self.names, self._scope)}
        for domain, name in named.items():
            for value in () if domain.is_integer else domain.values:
                _exact(value, f"{name!r} cannot be in a sum: each of its values")
        what = f"each coefficient of the sum on {listing(self.names, len(self.names))}"
        return [_exact(factor, what) for factor in self._factors]


def _are_weights(variables: Any, model: Model) -> bool:
    """A Series may have the names as its index, or as its values."""
    if isinstance(variables, Mapping):
        return True
    if not hasattr(variables, "items") or hasattr(variables, "columns"):
        return False
    labels, values = list(variables.keys()), list(variables)
    if not all(arguments.has(model.index, value) for value in values):
        return any(arguments.has(model.index, label) for label in labels)
    if labels and all(arguments.has(model.index, label) for label in labels):
        raise ModelError("the Series could be of names or of their weights: give a list or a dict")
    return False


def _is_small_integer(number: Any) -> bool:
    return isinstance(number, Integral) and abs(int(number)) < FIRST_SYMBOL


def _exact(number: Any, what: str) -> Any:
    from .._reals import exact

    try:
        return exact(number)
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be a finite real number, not {number!r}") from None
