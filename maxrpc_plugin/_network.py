"""Variables, and constraints with the views that stand for them."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from ._domain import Domain
from ._errors import ModelError, suggestion
from ._numpy import np
from ._ranges import INFINITY, Ranges
from ._source import PythonSource, Source, counted
from ._views.base import View
from ._views.different import AllDifferent, Operand
from ._views.formula import Formula
from ._views.rules import MatrixRule, PredicateRule, TableRule


class Constraint:
    """A user's constraint. It implies each of its views, and all of them imply it if `whole`.

    `remark` says why it has no views, if it has none.
    """

    __slots__ = ("remark", "source", "views", "whole")

    def __init__(
        self, source: Source, views: Sequence[View], whole: bool = True, remark: str = ""
    ) -> None:
        self.source, self.views, self.whole, self.remark = source, views, whole, remark


class Network:
    """A constraint network. Names are any hashable objects, and values any objects at all.

    >>> network = Network()
    >>> network.add_variables("xyz", [0, 1])
    >>> network.add_all_different("xyz")
    >>> network
    <Network of 3 variables and 1 constraint>
    """

    def __init__(self) -> None:
        self._names: list[Hashable] = []
        self._index: dict[Hashable, int] = {}
        self._domains: list[Domain] = []
        self._constraints: list[Constraint] = []
        self._shared_domains: dict[Hashable, Domain] = {}
        self._rules: dict[Hashable, PredicateRule] = {}

    @property
    def variables(self) -> list[Hashable]:
        """The names, in the order in which they were added."""
        return list(self._names)

    def add_variable(self, name: Hashable, values: Iterable[Any]) -> None:
        """Adds a variable. A `range` is never listed without need, however long it is."""
        self._declare(name, self._domain(values))

    def add_variables(self, names: Iterable[Hashable], values: Iterable[Any]) -> None:
        """Adds several variables with the same values."""
        domain = self._domain(values)
        for name in names:
            self._declare(name, domain)

    def add_predicate(
        self,
        variables: Iterable[Hashable],
        predicate: Callable[..., object],
        *,
        name: str | None = None,
    ) -> None:
        """Requires `predicate(*values)` to be true. It must depend on its arguments alone."""
        names = tuple(variables)
        if not callable(predicate):
            raise ModelError(f"the predicate on {names} must be callable, not {predicate!r}")
        source = PythonSource(predicate, name or predicate, names)
        self._post(source, [self._formula(self._scope(names), predicate)])

    def add_table(
        self,
        variables: Iterable[Hashable],
        rows: Iterable[Iterable[Any]],
        *,
        allowed: bool = True,
        name: str | None = None,
    ) -> None:
        """Lists the combinations of values that are allowed or, with `allowed=False`, forbidden."""
        names = tuple(variables)
        scope = self._scope(names)
        try:
            table = [tuple(row) for row in rows]
        except TypeError as error:
            raise ModelError(f"each row of the table on {names} must be a tuple") from error
        for row in table:
            if len(row) != len(scope):
                raise ModelError(f"the table on {names} has a row of the wrong length: {row}")
        try:
            members: Any = dict.fromkeys(table)
            direct = len(set(scope)) == len(scope) <= 2
            direct &= all(self._domains[x].is_vast or self._domains[x].where for x in scope)
        except TypeError:  # Some value cannot be hashed.
            members, direct = table, False
        if direct:
            view = Formula(scope, TableRule(table, allowed))
        else:
            view = self._formula(scope, lambda *row: _is_member(row, members) == allowed)
        self._post(PythonSource(table, name or "table", names), [view])

    def add_matrix(self, x: Hashable, y: Hashable, matrix: Any, *, name: str | None = None) -> None:
        """Allows the i-th value of `x` with the j-th value of `y` where `matrix[i][j]` is true."""
        scope = self._scope((x, y))
        shape = tuple(self._domains[variable].size for variable in scope)
        try:
            allowed = np.array(matrix, dtype=bool)
        except ValueError as error:
            raise ModelError(f"the matrix on {x!r} and {y!r} is not rectangular") from error
        if allowed.shape != shape:
            raise ModelError(f"the matrix on {x!r} and {y!r} is {allowed.shape}, not {shape}")
        if scope[0] == scope[1]:
            scope, allowed = scope[:1], allowed.diagonal()
        view = Formula(scope, MatrixRule(allowed))
        self._post(PythonSource(matrix, name or "matrix", (x, y)), [view])

    def add_all_different(self, variables: Iterable[Hashable], *, name: str | None = None) -> None:
        """Requires the variables to take different values."""
        names = tuple(variables)
        scope = self._scope(names) if names else ()
        self._post(PythonSource(None, name or "all different", names), self._different(scope))

    def __repr__(self) -> str:
        sizes = counted(len(self._names), "variable"), counted(len(self._constraints), "constraint")
        return "<Network of {} and {}>".format(*sizes)

    def __getstate__(self) -> bytes:
        import cloudpickle  # Plain pickle cannot carry a lambda.

        return bytes(cloudpickle.dumps({**vars(self), "_shared_domains": {}, "_rules": {}}))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    # The adapters build networks through the methods below.

    def _domain(self, values: Iterable[Any]) -> Domain:
        key: Hashable
        if isinstance(values, range) and values.step == 1:
            if max(-values.start, values.stop) > INFINITY - 1:
                raise ModelError(f"{values} is too long: its ends must lie within 2**62 of zero")
            values = Ranges([(values.start, values.stop - 1)])
        if isinstance(values, Ranges):
            key = values
        else:
            values = tuple(values)
            # Only these types have no equal values that a predicate could tell apart.
            plain = all(type(value) is int or type(value) is str for value in values)
            key = values if plain else (object, *map(id, values))
        domain = self._shared_domains.get(key)
        if domain is None:
            domain = self._shared_domains[key] = Domain(values)
        return domain

    def _declare(self, name: Hashable, domain: Domain) -> None:
        if name in self._index:
            raise ModelError(f"variable {name!r} is declared twice")
        self._index[name] = len(self._names)
        self._names.append(name)
        self._domains.append(domain)

    def _find(self, name: Hashable) -> int:
        if name not in self._index:
            raise ModelError(f"there is no variable {name!r}{suggestion(name, self._names)}")
        return self._index[name]

    def _scope(self, names: Sequence[Hashable]) -> tuple[int, ...]:
        if not names:
            raise ModelError("a constraint needs at least one variable")
        return tuple(map(self._find, names))

    def _formula(self, scope: Sequence[int], predicate: Callable[..., object]) -> Formula:
        """The view of a predicate over a scope that may repeat a variable."""
        distinct = {x: place for place, x in enumerate(dict.fromkeys(scope))}
        places = tuple(distinct[x] for x in scope)
        key = id(predicate), places
        if key not in self._rules:
            repeats = len(distinct) < len(scope)
            spread = (lambda *row: predicate(*(row[p] for p in places))) if repeats else predicate
            self._rules[key] = PredicateRule(spread)
        return Formula(tuple(distinct), self._rules[key])

    def _different(self, scope: Sequence[int]) -> list[View]:
        try:
            for x in scope:
                _ = self._domains[x].is_vast or self._domains[x].where
        except TypeError:  # Some value cannot be hashed.
            return [
                self._formula((x, y), _differ) for p, x in enumerate(scope) for y in scope[p + 1 :]
            ]
        return [AllDifferent([Operand(x) for x in scope])]

    def _post(
        self, source: Source, views: Sequence[View], whole: bool = True, remark: str = ""
    ) -> None:
        self._constraints.append(Constraint(source, views, whole, remark))

    def _with(self, constraints: Iterable[Constraint]) -> Network:
        """A network of the same variables and the given constraints. Later additions miss it."""
        other = Network()
        other._names, other._index = list(self._names), dict(self._index)
        other._domains, other._constraints = list(self._domains), list(constraints)
        return other


def _differ(left: object, right: object) -> bool:
    return not (left is right or left == right)


def _is_member(row: tuple[Any, ...], members: Any) -> bool:
    try:
        return row in members
    except TypeError:  # The row cannot be hashed.
        return any(row == member for member in members)
