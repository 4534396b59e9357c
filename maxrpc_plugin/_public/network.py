"""`Network`: a model built from Python objects."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

from .._basics import ModelError, counted
from .._model import (
    INFINITY,
    Constraint,
    Matrix,
    Model,
    Predicate,
    PythonSource,
    Table,
    Tuples,
)
from .sums import WeightedTerms

_COMPARISONS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}


class Network:
    """A constraint network. Names are any hashable objects, and values any objects at all.

    >>> network = Network()
    >>> network.add_variables("xyz", [0, 1])
    >>> network.add_all_different("xyz")
    >>> network
    <Network of 3 variables and 1 constraint>
    """

    def __init__(self) -> None:
        self._model = Model()

    @property
    def variables(self) -> list[Hashable]:
        """The names, in the order in which they were added."""
        return list(self._model.names)

    def add_variable(self, name: Hashable, values: Iterable[Any]) -> None:
        """Adds a variable. A `range` is never listed without need, however long it is."""
        self._declare([name], values, _caller())

    def add_variables(self, names: Iterable[Hashable], values: Iterable[Any]) -> None:
        """Adds several variables with the same values."""
        self._declare(names, values, _caller())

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
        source = PythonSource(predicate, name or predicate, names, _caller())
        self._model.add(Predicate(self._scope(names), predicate), source)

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
        self._model.add(
            _table(self._model, scope, table, allowed),
            PythonSource(table, name or "table", names, _caller()),
        )

    def add_matrix(self, x: Hashable, y: Hashable, matrix: Any, *, name: str | None = None) -> None:
        """Allows the i-th value of `x` with the j-th value of `y` where `matrix[i][j]` is true."""
        import numpy as np

        scope = self._scope((x, y))
        shape = tuple(self._model.domains[variable].size for variable in scope)
        try:
            allowed = np.array(matrix, dtype=bool)
        except ValueError as error:
            raise ModelError(f"the matrix on {x!r} and {y!r} is not rectangular") from error
        if allowed.shape != shape:
            raise ModelError(f"the matrix on {x!r} and {y!r} is {allowed.shape}, not {shape}")
        if scope[0] == scope[1]:
            scope, allowed = scope[:1], allowed.diagonal()
        constraint = Matrix(scope, [self._model.domains[variable] for variable in scope], allowed)
        self._model.add(constraint, PythonSource(matrix, name or "matrix", (x, y), _caller()))

    def add_all_different(self, variables: Iterable[Hashable], *, name: str | None = None) -> None:
        """Requires the variables to take different values."""
        names = tuple(variables)
        scope = self._scope(names) if names else ()
        self._model.add(
            self._model.all_different(scope),
            PythonSource(None, name or "all different", names, _caller()),
        )

    def add_sum(
        self,
        variables: Iterable[Hashable],
        operator: str,
        bound: Any,
        coefficients: Iterable[Any] | None = None,
        name: str | None = None,
    ) -> None:
        """Requires a weighted sum to be "<", "<=", "==", "!=", ">=" or ">" a bound."""
        names = tuple(variables)
        if not isinstance(operator, str) or operator not in _COMPARISONS:
            raise ModelError(
                f"the sum on {names} has no operator {operator!r}; "
                f"choose from {', '.join(_COMPARISONS)}"
            )
        source = PythonSource(None, name or f"sum {operator} {bound}", names, _caller())
        terms = WeightedTerms(self._model, names, coefficients)
        self._model.add(terms.compared(_COMPARISONS[operator], bound), source)

    def minimize(
        self, variables: Iterable[Hashable], coefficients: Iterable[Any] | None = None
    ) -> None:
        """Has `solve` find the least weighted sum. It replaces any other objective."""
        self._aim(tuple(variables), coefficients, False)

    def maximize(
        self, variables: Iterable[Hashable], coefficients: Iterable[Any] | None = None
    ) -> None:
        """The same for the greatest."""
        self._aim(tuple(variables), coefficients, True)

    def __repr__(self) -> str:
        sizes = (
            counted(len(self._model.names), "variable"),
            counted(len(self._model.constraints), "constraint"),
        )
        return "<Network of {} and {}>".format(*sizes)

    def __getstate__(self) -> bytes:
        import cloudpickle  # Plain pickle cannot carry a lambda.

        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def _declare(
        self, names: Iterable[Hashable], values: Iterable[Any], caller: tuple[str, int]
    ) -> None:
        model, domain, first = self._model, self._model.domain(values), len(self._model.names)
        for name in names:
            model.declare(name, domain)
        source = PythonSource(None, "the declaration", (), caller)
        model.declarations.append((range(first, len(model.names)), source))

    def _aim(
        self, names: Sequence[Hashable], coefficients: Iterable[Any] | None, maximize: bool
    ) -> None:
        source = PythonSource(None, "the objective", names)
        terms = WeightedTerms(self._model, names, coefficients)
        self._model.objective = terms.objective(maximize, source)

    def _scope(self, names: Sequence[Hashable]) -> tuple[int, ...]:
        if not names:
            raise ModelError("a constraint needs at least one variable")
        return tuple(map(self._model.find, names))


def model_of(network: Network) -> Model:
    if not isinstance(network, Network):
        raise ModelError(f"expected a Network, not {type(network).__name__}")
    return network._model


def _caller() -> tuple[str, int]:
    """The file and line that have called a method."""
    frame = sys._getframe(2)
    return frame.f_code.co_filename, frame.f_lineno


def _table(
    model: Model, scope: tuple[int, ...], rows: list[tuple[Any, ...]], allowed: bool
) -> Constraint:
    try:
        distinct = list(dict.fromkeys(rows))
    except TypeError:  # Some value cannot be hashed.
        return Predicate(scope, lambda *row: (row in rows) == allowed)
    if not all(model.domains[x].is_hashable for x in scope):
        return Predicate(scope, lambda *row: (row in distinct) == allowed)
    cells = chain.from_iterable(distinct)
    are_integers = all(type(cell) is int and abs(cell) < INFINITY for cell in cells)
    tuples = Tuples(len(scope), distinct, are_integers=are_integers)
    return Table.on([("var", x) for x in scope], tuples, allowed)
