"""From python-constraint's variables and constraints to a model."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from math import prod
from typing import Any

from maxrpc_plugin._basics import ModelError, abridged
from maxrpc_plugin._model import (
    Conjunction,
    Constraint,
    Model,
    Predicate,
    PythonSource,
    Unknown,
    WeightedSum,
    Weights,
    linking_pairs,
)

from ._arithmetic import ProductBounds, count_members, is_arithmetic, true_scope, weigh
from ._foreign import UNKNOWN, Guard
from ._host import Domains, FullCheck, unshared
from ._kinds import builtin_name
from ._reliable import ReliableArithmetic
from ._strings import as_expression

_MOST_TUPLES_ASKED = 2**12  # With no more, a string is called for less than compiling it costs.
_SUMS = {
    "ExactSumConstraint": ("==", "_exactsum"),
    "MinSumConstraint": (">=", "_minsum"),
    "MaxSumConstraint": ("<=", "_maxsum"),
}


class Translator:
    """Unless it `reads_strings`, they stay predicates."""

    def __init__(self, domains: Domains, reads_strings: bool = True) -> None:
        self.model = model = Model()
        self._domains, self._reads_strings = domains, reads_strings
        for name, values in domains.items():
            model.declare(name, model.domain(values))

    def add(
        self,
        constraint: Any,
        scope: Sequence[Hashable],
        text: str | None = None,
        meaning: Constraint | None = None,
    ) -> None:
        """`text` is the string that it was compiled from. `meaning` is given if it is known."""
        if type(constraint) is Guard:  # It is implied by the others.
            return
        if type(constraint) is ReliableArithmetic:  # The problem has been filtered before.
            constraint, scope = constraint.original, constraint.check.scope
        elif is_arithmetic(constraint):
            scope = true_scope(constraint, scope)
        function = getattr(constraint, "_func", None)
        label = repr(text) if text else function if callable(function) else constraint
        source = PythonSource(text or constraint, label, scope)
        if not text and builtin_name(constraint) in _SUMS:
            source = _SumSource(constraint, label, scope)
        try:
            variables = tuple(map(self.model.find, scope))
        except ModelError as error:
            raise ModelError(f"{source}: {error}") from None
        if variables:
            self.model.add(meaning or self._builtin(constraint, scope, variables), source)

    def _builtin(
        self, constraint: Any, scope: Sequence[Hashable], variables: tuple[int, ...]
    ) -> Constraint:
        match builtin_name(constraint):
            case "FunctionConstraint":
                return self._function(constraint._func, variables)
            case "CompilableFunctionConstraint":
                from constraint.solvers import compile_to_function

                return self._function(compile_to_function(constraint)._func, variables)
            case "AllDifferentConstraint":
                return self.model.all_different(variables)
            case "AllEqualConstraint":
                return Conjunction(
                    [Predicate(pair, _are_alike) for pair in linking_pairs(variables)]
                )
            case "InSetConstraint" | "NotInSetConstraint" as name:

                def is_wanted(value: Any) -> bool:
                    return (value in constraint._set) == (name == "InSetConstraint")

                return Conjunction([Predicate((x,), is_wanted) for x in variables])
            case "SomeInSetConstraint" | "SomeNotInSetConstraint":
                return self._weighted(
                    constraint, scope, count_members(constraint, scope, self._domains)
                )
        if is_arithmetic(constraint):
            weights = weigh(constraint, scope, self._domains, self.model)
            return self._weighted(constraint, scope, weights)
        return Unknown(UNKNOWN)

    def _weighted(
        self, constraint: Any, scope: Sequence[Hashable], weights: Weights | None
    ) -> Constraint:
        # Of the host's classes, only products keep notes, or read the domains, in a full check.
        is_product = builtin_name(constraint).endswith("ProdConstraint")
        check = FullCheck(unshared(constraint) if is_product else constraint, scope, self._domains)
        variables = tuple(map(self.model.find, check.names))
        if weights is not None and list(weights.rows) == check.names:
            return WeightedSum(variables, check, weights)
        product = is_product and ProductBounds.of(constraint, scope, self._domains)
        return Predicate(variables, check, product.prune if product else None)

    def _function(self, function: Any, variables: tuple[int, ...]) -> Constraint:
        domains = self.model.domains
        if (
            self._reads_strings
            and getattr(function, "__name__", "") == "r"  # As the host calls its strings.
            and prod(domains[x].size for x in variables) > _MOST_TUPLES_ASKED
            and (expression := as_expression(function, variables, domains)) is not None
        ):
            return self.model.intension(expression)
        return Predicate(variables, function)


class _SumSource(PythonSource):
    __slots__ = ()

    def brief(self, most_items: int | None) -> str:
        constraint: Any = self.origin
        sign, field = _SUMS[builtin_name(constraint)]
        factors = getattr(constraint, "_multipliers", None) or [1] * len(self._variables)
        terms = [str(x) if f == 1 else f"{f} * {x!s}" for f, x in zip(factors, self._variables)]
        return f"sum({abridged(terms, most_items)}) {sign} {getattr(constraint, field)}"


def _are_alike(left: Any, right: Any) -> bool:
    return not left != right  # noqa: SIM202 - the host's own test
