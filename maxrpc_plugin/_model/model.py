"""Variables, constraints and an objective: what adapters build, and all other layers read."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain, combinations, count
from typing import Any

from .._basics import ModelError, suggestion
from .constraints.base import Conjunction, Constraint, OnVariables
from .constraints.comparison import AllDifferent
from .constraints.generic import Formula, Intension
from .constraints.python import Predicate
from .domain import Domain
from .evaluation import Assignment
from .expression import Expression, normalised, span, variables_in
from .objective import Cost, Objective
from .ranges import INFINITY, Ranges
from .source import Source
from .values import describe_values

_PLAIN = frozenset((int, str))


class Model:
    """A variable is an index into `names` and `domains`."""

    def __init__(self) -> None:
        self.names: list[Hashable] = []
        self.index: dict[Hashable, int] = {}
        self.domains: list[Domain] = []
        self.constraints: list[Constraint] = []
        self.objective: Objective | None = None
        # Where known, each declaration of the user's, with the variables that it has made.
        self.declarations: list[tuple[range, Source]] = []
        # Cells of arrays that a file declares, but that are no variables of the user's.
        self.holes: frozenset[int] = frozenset()
        self._shared_domains: dict[Hashable, Domain] = {}
        self._formulas: dict[Expression, Formula] = {}

    def domain(self, values: Iterable[Any]) -> Domain:
        """The same values give the same domain."""
        key: Hashable
        if isinstance(values, range) and values.step == 1:
            if max(-values.start, values.stop) > INFINITY - 1:
                raise ModelError(f"{values} is too long: its ends must lie within 2**62 of zero")
            values = span(values)
        if type(values) is Ranges:  # `isinstance` is slow on an abstract class.
            key = values
        else:
            values = tuple(values)
            # Only these types have no equal values that a predicate could tell apart.
            plain = _PLAIN.issuperset(map(type, values))
            key = values if plain else (object, *map(id, values))
        domain = self._shared_domains.get(key)
        if domain is None:
            domain = self._shared_domains[key] = Domain(values)
        return domain

    def declare(self, name: Hashable, domain: Domain) -> None:
        if name in self.index:
            raise ModelError(f"variable {name!r} is declared twice")
        self.index[name] = len(self.names)
        self.names.append(name)
        self.domains.append(domain)

    def declare_all(self, names: Sequence[Hashable], domain: Domain) -> None:
        """The names must be new."""
        self.index.update(zip(names, count(len(self.names))))
        self.names += names
        self.domains += [domain] * len(names)

    def find(self, name: Hashable) -> int:
        try:
            if (x := self.index[name]) not in self.holes:
                return x
        except (KeyError, TypeError):
            pass
        hint = suggestion(name, map(self.names.__getitem__, self.variables()))
        raise ModelError(f"there is no variable {name!r}{hint}")

    def positions_of(self, x: int, value: object) -> list[int]:
        """In the declared domain, which must have the value."""
        domain = self.domains[x]
        if found := domain.find_all(value):
            return found
        hint = (
            suggestion(value, domain.values)
            if isinstance(value, str) and not domain.is_vast
            else ""
        )
        hint = "; for any of several values, give a set" if isinstance(value, list) else hint
        known = describe_values(domain.values)
        raise ModelError(f"{value!r} is not among the values of {self.names[x]}, {known}{hint}")

    def variables(self) -> Sequence[int]:
        """The user's own."""
        every = range(len(self.names))
        return [x for x in every if x not in self.holes] if self.holes else every

    def without_holes(self, solution: dict[Hashable, Any]) -> dict[Hashable, Any]:
        return {self.names[x]: solution[self.names[x]] for x in self.variables()}

    def declaration_of(self, x: int) -> Source | None:
        place = bisect_right(self.declarations, x, key=lambda own: own[0].start) - 1
        return (
            self.declarations[place][1] if place >= 0 and x in self.declarations[place][0] else None
        )

    def add(self, constraint: Constraint, source: Source) -> None:
        constraint.source = source
        if type(constraint) is Intension and constraint.predicate:
            constraint.predicate.source = source
        if type(constraint) is Conjunction:
            for part in constraint.leaves():
                part.source = source
        self.constraints.append(constraint)

    def intension(self, expression: Expression) -> Intension:
        """Expressions that differ only in their variables share a formula."""
        shape, scope = normalised(expression)
        formula = self._formulas.get(shape)
        if formula is None:
            formula = self._formulas[shape] = Formula(shape)
        return Intension(formula, scope)

    def all_different(self, scope: Sequence[int]) -> Constraint:
        """For variables with any values at all."""
        if all(domain.is_hashable for domain in {self.domains[x] for x in scope}):
            return AllDifferent([("var", x) for x in scope])
        return Conjunction([Predicate(pair, differ) for pair in combinations(scope, 2)])

    def with_constraints(self, constraints: Iterable[Constraint]) -> Model:
        """A copy with other constraints. Later additions miss it."""
        other = Model()
        other.names, other.index = list(self.names), dict(self.index)
        other.domains, other.constraints = list(self.domains), list(constraints)
        other.objective, other.declarations = self.objective, self.declarations
        other.holes = self.holes
        return other

    def constrained_variables(self) -> set[int]:
        """Those in a constraint or in the objective."""
        scopes = (
            c.scope if isinstance(c, OnVariables) else c.variables() for c in self.constraints
        )
        used = set(chain.from_iterable(scopes))
        return used.union(variables_in(self.objective.terms if self.objective else ()))

    def assignment(self, solution: Mapping[Hashable, Any]) -> Assignment:
        """From each name's value, which must be in its domain."""
        pairs = zip(self.domains, map(solution.__getitem__, self.names))
        return [d.keys[d.values.index(value)] if d.is_symbolic else value for d, value in pairs]

    def shown(self, cost: Cost | None) -> Any:
        """A cost, in the user's own numbers."""
        return self.objective.shown(cost) if self.objective else cost

    def violated(self, values: Assignment) -> Constraint | None:
        """The first constraint that a full assignment does not satisfy."""
        for constraint in self.constraints:
            if not constraint.holds(values):
                return constraint
        return None

    def __getstate__(self) -> dict[str, Any]:
        # Some shared domains are known by the identity of their values, which does not travel.
        return {**vars(self), "_shared_domains": {}}


def differ(left: object, right: object) -> bool:
    return not (left is right or left == right)
