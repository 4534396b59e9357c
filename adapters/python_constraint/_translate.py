"""From python-constraint's variables and constraints to a model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from operator import is_
from typing import Any

from maxrpc_plugin._basics import ModelError
from maxrpc_plugin._model import (
    Conjunction,
    Constraint,
    Model,
    Predicate,
    Tracer,
    Unknown,
    WeightedSum,
    Weights,
    linking_pairs,
)

from ._arithmetic import (
    ProductBounds,
    count_members,
    is_arithmetic,
    true_scope,
    weigh,
    wide_product,
)
from ._foreign import UNKNOWN, Guard
from ._host import Domains, Entry, FullCheck
from ._kinds import builtin_name, membership_test
from ._reliable import ReliableArithmetic
from ._sources import source_of
from ._strings import Clause, clause_of, is_a_string


class Translator:
    """Unless it `makes_expressions`, functions, strings and products are left to Python."""

    def __init__(
        self,
        domains: Domains,
        makes_expressions: bool = True,
        engine: str = "native",
        filters: bool = False,
    ) -> None:
        self.model = model = Model()
        self._domains, self._makes_expressions = domains, makes_expressions
        self._tracer = Tracer(model, engine, filters)
        latest: Any = None
        for name, values in domains.items():
            # `addVariables` gives each the very same objects.
            if latest is None or len(values) != len(latest) or not all(map(is_, values, latest)):
                latest, domain = values, model.domain(values)
            model.declare(name, domain)

    def add_all(self, entries: Iterable[Entry]) -> Model:
        for constraint, scope in entries:
            self.add(constraint, scope)
        return self.model

    def add(
        self, constraint: Any, scope: Sequence[Hashable], meaning: Constraint | None = None
    ) -> None:
        """`meaning` is given if it is known."""
        if type(constraint) is Guard:  # It is implied by the others.
            return
        if type(constraint) is ReliableArithmetic:  # The problem has been filtered before.
            constraint, scope = constraint.original, constraint.check.scope
        elif is_arithmetic(constraint):
            scope = true_scope(constraint, scope)
        source = source_of(constraint, scope)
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
            case "FunctionConstraint" if clause := clause_of(constraint):
                return self._string(constraint._func, clause, variables)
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
            case "InSetConstraint" | "NotInSetConstraint":
                is_wanted = membership_test(constraint)
                return Conjunction([Predicate((x,), is_wanted) for x in variables])
            case "SomeInSetConstraint" | "SomeNotInSetConstraint":
                return self._weighted(
                    constraint, scope, count_members(constraint, scope, self._domains)
                )
        if is_arithmetic(constraint):
            if self._makes_expressions and (product := wide_product(constraint, scope, self.model)):
                return self.model.intension(product)
            weights = weigh(constraint, scope, self._domains, self.model)
            return self._weighted(constraint, scope, weights)
        return Unknown(UNKNOWN)

    def _weighted(
        self, constraint: Any, scope: Sequence[Hashable], weights: Weights | None
    ) -> Constraint:
        check = FullCheck(constraint, scope, self._domains)
        variables = tuple(map(self.model.find, check.names))
        if weights is not None:
            return WeightedSum(variables, check, weights)
        product = is_arithmetic(constraint) and ProductBounds.of(constraint, scope, self._domains)
        return Predicate(variables, check, product.prune if product else None)

    def _string(self, function: Any, clause: Clause, variables: tuple[int, ...]) -> Constraint:
        from ._string_forms import weigh_as_a_product, weigh_as_a_sum

        if weights := weigh_as_a_sum(clause, self._domains, self.model):
            return WeightedSum(variables, function, weights)
        traced = self._function(function, variables)
        is_asked = isinstance(traced, Predicate) and len(variables) > 2
        if is_asked and (weights := weigh_as_a_product(clause, self._domains)):
            return WeightedSum(variables, function, weights)
        return traced

    def _function(self, function: Any, variables: tuple[int, ...]) -> Constraint:
        c = Predicate(variables, function)
        if self._makes_expressions and (
            is_a_string(function) or not self._tracer.is_asked_by_pairs(c)
        ):
            return self._tracer.constraint(c)
        return c


def _are_alike(left: Any, right: Any) -> bool:
    return not left != right  # noqa: SIM202 - the host's own test
