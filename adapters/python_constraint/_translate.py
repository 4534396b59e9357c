"""From python-constraint's variables and constraints to a network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from maxrpc_plugin._domain import Domain
from maxrpc_plugin._errors import ModelError
from maxrpc_plugin._network import Network
from maxrpc_plugin._source import PythonSource
from maxrpc_plugin._views.base import View
from maxrpc_plugin._views.different import linking_pairs
from maxrpc_plugin._views.formula import Formula
from maxrpc_plugin._views.linear import Linear, Term
from maxrpc_plugin._views.rules import PredicateRule

from ._arithmetic import Weighted, count_members, is_arithmetic, true_scope, weigh
from ._custom import HostRule, preprocess
from ._host import Domains, FullCheck, Posted, builtin_name, fresh_domains, unshared
from ._reliable import ReliableArithmetic


def translate(domains: Domains, posted: Iterable[Posted], preprocessed: bool) -> Network:
    """`preprocessed` tells whether the host has already run each constraint's `preProcess`."""
    translator = _Translator(domains, preprocessed)
    for constraint, scope, text in posted:
        translator.add(constraint, scope, text)
    return translator.network


@dataclass(frozen=True)
class _Weights:
    row: tuple[int, ...]

    def __call__(self, domains: Sequence[Domain]) -> tuple[int, ...]:
        return self.row


class _Translator:
    def __init__(self, domains: Domains, preprocessed: bool) -> None:
        self.network = Network()
        self._domains, self._preprocessed = domains, preprocessed
        self._copies = fresh_domains(domains)
        for name, values in domains.items():
            self.network.add_variable(name, values)

    def add(self, constraint: Any, scope: Sequence[Hashable], text: str | None) -> None:
        if type(constraint) is ReliableArithmetic:  # The problem has been filtered before.
            constraint, scope = constraint.original, constraint.check.scope
        if is_arithmetic(constraint):
            scope = true_scope(constraint, scope)
        function = getattr(constraint, "_func", None)
        label = repr(text) if text else function if callable(function) else constraint
        source = PythonSource(text or constraint, label, scope)
        try:
            variables = tuple(map(self.network._find, scope))
        except ModelError as error:
            raise ModelError(f"{source}: {error}") from None
        if not variables:
            return
        views = self._builtin_views(constraint, scope, variables)
        if views is not None:
            return self.network._post(source, views)
        views = []
        if not self._preprocessed:
            try:
                constraint, shrunk = preprocess(constraint, scope, self._domains)
            except Exception as error:
                return self.network._post(source, [], False, f"its preProcess raised {error!r}")
            views = [self._one_of(name, values) for name, values in shrunk.items()]
        if constraint is not None:
            rule = HostRule(FullCheck(constraint, scope, self._copies))
            views.append(Formula(tuple(dict.fromkeys(variables)), rule))
        return self.network._post(source, views)

    def _builtin_views(
        self, constraint: Any, scope: Sequence[Hashable], variables: Sequence[int]
    ) -> list[View] | None:
        formula = self.network._formula
        match builtin_name(type(constraint)):
            case "FunctionConstraint" if constraint._assigned:
                return [formula(variables, constraint._func)]
            case "CompilableFunctionConstraint":
                from constraint.solvers import compile_to_function

                return [formula(variables, compile_to_function(constraint)._func)]
            case "AllDifferentConstraint":
                return self.network._different(variables)
            case "AllEqualConstraint":
                return [formula(pair, _are_alike) for pair in linking_pairs(variables)]
            case "InSetConstraint" | "NotInSetConstraint" as name:

                def is_wanted(value: Any) -> bool:
                    return (value in constraint._set) == (name == "InSetConstraint")

                return [formula([x], is_wanted) for x in variables]
            case "SomeInSetConstraint" | "SomeNotInSetConstraint":
                return [
                    self._weighted(
                        constraint, scope, count_members(constraint, scope, self._domains)
                    )
                ]
        if is_arithmetic(constraint):
            return [self._weighted(constraint, scope, weigh(constraint, scope, self._domains))]
        return None

    def _weighted(self, constraint: Any, scope: Sequence[Hashable], sum_: Weighted | None) -> View:
        check = FullCheck(unshared(constraint), scope, self._copies)
        variables, rule = self.network._scope(check.names), PredicateRule(check)
        if sum_ is None or not sum_.weights:
            return Formula(variables, rule)
        find = self.network._find
        terms = [Term((find(name),), _Weights(tuple(row))) for name, row in sum_.weights.items()]
        return Formula(variables, rule, [Linear(terms, sum_.low, sum_.high)], sum_.exact)

    def _one_of(self, name: Hashable, values: Sequence[Any]) -> View:
        kept = {id(value): value for value in values}
        declared = dict.fromkeys(map(id, self._domains[name]))
        # Equal integers and strings share a domain, so the network may hold other objects for them.
        plain = {v: None for v in values if type(v) is int or type(v) is str}
        is_sure = all(key in declared for key in kept)

        def is_kept(value: Any) -> bool:
            if type(value) is int or type(value) is str:
                return value in plain or not is_sure
            return id(value) in kept or not is_sure

        return self.network._formula([self.network._find(name)], is_kept)


def _are_alike(left: Any, right: Any) -> bool:
    return not left != right  # noqa: SIM202 - the host's own test
