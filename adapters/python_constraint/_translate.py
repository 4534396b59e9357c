"""From python-constraint's variables and constraints to a model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from maxrpc_plugin._basics import ModelError, np
from maxrpc_plugin._model import (
    Conjunction,
    Constraint,
    Matrix,
    Model,
    Predicate,
    PythonSource,
    Unknown,
    WeightedSum,
    Weights,
    linking_pairs,
)

from ._arithmetic import count_members, is_arithmetic, true_scope, weigh
from ._custom import custom_predicate, preprocess
from ._host import Domains, FullCheck, Posted, builtin_name, fresh_domains, unshared
from ._reliable import ReliableArithmetic


def translate(domains: Domains, posted: Iterable[Posted], preprocessed: bool) -> Model:
    """`preprocessed` tells whether the host has already run each constraint's `preProcess`."""
    translator = _Translator(domains, preprocessed)
    for constraint, scope, text in posted:
        translator.add(constraint, scope, text)
    return translator.model


class _Translator:
    def __init__(self, domains: Domains, preprocessed: bool) -> None:
        self.model = Model()
        self._domains, self._preprocessed = domains, preprocessed
        self._copies = fresh_domains(domains)
        for name, values in domains.items():
            self.model.declare(name, self.model.domain(values))

    def add(self, constraint: Any, scope: Sequence[Hashable], text: str | None) -> None:
        if type(constraint) is ReliableArithmetic:  # The problem has been filtered before.
            constraint, scope = constraint.original, constraint.check.scope
        if is_arithmetic(constraint):
            scope = true_scope(constraint, scope)
        function = getattr(constraint, "_func", None)
        label = repr(text) if text else function if callable(function) else constraint
        source = PythonSource(text or constraint, label, scope)
        try:
            variables = tuple(map(self.model.find, scope))
        except ModelError as error:
            raise ModelError(f"{source}: {error}") from None
        if variables:
            builtin = self._builtin(constraint, scope, variables)
            self.model.add(builtin or self._custom(constraint, scope), source)

    def _builtin(
        self, constraint: Any, scope: Sequence[Hashable], variables: tuple[int, ...]
    ) -> Constraint | None:
        match builtin_name(type(constraint)):
            case "FunctionConstraint" if constraint._assigned:
                return Predicate(variables, constraint._func)
            case "CompilableFunctionConstraint":
                from constraint.solvers import compile_to_function

                return Predicate(variables, compile_to_function(constraint)._func)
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
            return self._weighted(constraint, scope, weigh(constraint, scope, self._domains))
        return None

    def _weighted(
        self, constraint: Any, scope: Sequence[Hashable], weights: Weights | None
    ) -> Constraint:
        check = FullCheck(unshared(constraint), scope, self._copies)
        variables = tuple(map(self.model.find, check.names))
        if weights is None or list(weights.rows) != check.names:
            return Predicate(variables, check)
        return WeightedSum(variables, check, weights)

    def _custom(self, constraint: Any, scope: Sequence[Hashable]) -> Constraint:
        parts: list[Constraint] = []
        if not self._preprocessed:
            try:
                constraint, shrunk = preprocess(constraint, scope, self._domains)
            except Exception as error:
                return Unknown(f"its preProcess raised {error!r}")
            parts += [self._one_of(name, values) for name, values in shrunk.items()]
        if constraint is not None:
            check = FullCheck(constraint, scope, self._copies)
            parts.append(custom_predicate(check, tuple(map(self.model.find, check.names))))
        return Conjunction(parts)

    def _one_of(self, name: Hashable, values: Sequence[Any]) -> Constraint:
        """If `preProcess` has put in objects of its own, nothing can be said."""
        x, kept, declared = (
            self.model.find(name),
            set(map(id, values)),
            list(map(id, self._domains[name])),
        )
        allowed = (
            [own in kept for own in declared] if kept.issubset(declared) else [True] * len(declared)
        )
        return Matrix((x,), [self.model.domains[x]], np.array(allowed, bool))


def _are_alike(left: Any, right: Any) -> bool:
    return not left != right  # noqa: SIM202 - the host's own test
