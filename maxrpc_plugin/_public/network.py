"""`Network`: a model built from Python objects."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from .._basics import ModelError, arguments, counted, listing
from .._model import (
    Matrix,
    Model,
    Predicate,
    PythonSource,
    Tracer,
)
from .sums import WeightedTerms
from .tables import matrix_of, rows_of, table_of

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
        self._declare(list(names) if isinstance(names, Iterable) else [names], values, _caller())

    def add_predicate(
        self,
        variables: Iterable[Hashable],
        predicate: Callable[..., object],
        *,
        name: str | None = None,
    ) -> None:
        """Requires `predicate(*values)` to be true. It must depend on its arguments alone."""
        names = self._names(variables)
        arguments.require_order(variables, names, "the variables of a predicate")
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
        names = self._names(variables)
        scope, table = self._scope(names), rows_of(rows, names, variables)
        self._model.add(
            table_of(self._model, scope, table, bool(allowed)),
            PythonSource(table, name or "table", names, _caller()),
        )

    def add_matrix(self, x: Hashable, y: Hashable, matrix: Any, *, name: str | None = None) -> None:
        """Allows the i-th value of `x` with the j-th value of `y` where `matrix[i][j]` is true."""
        scope = self._scope((x, y))
        xs, ys = (self._model.domains[variable] for variable in scope)
        allowed = matrix_of(matrix, xs, ys, f"the matrix on {x!r} and {y!r}")
        if scope[0] == scope[1]:
            scope, allowed = scope[:1], allowed.diagonal()
        constraint = Matrix(scope, [self._model.domains[variable] for variable in scope], allowed)
        self._model.add(constraint, PythonSource(matrix, name or "matrix", (x, y), _caller()))

    def add_all_different(self, variables: Iterable[Hashable], *, name: str | None = None) -> None:
        """Requires the variables to take different values."""
        names = self._names(variables)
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
        """Requires a weighted sum to be "<", "<=", "==", "!=", ">=" or ">" a bound.

        `variables` may be a dict of name to coefficient, and so may `coefficients`.
        """
        terms = WeightedTerms(self._model, variables, coefficients)
        names = terms.names
        if not isinstance(operator, str) or operator not in _COMPARISONS:
            raise ModelError(
                f"the sum on {names} has no operator {operator!r}; "
                f"choose from {', '.join(_COMPARISONS)}"
            )
        label, comparison = name or f"sum {operator} {bound}", _COMPARISONS[operator]
        source = terms.source(comparison, bound, label, _caller())
        self._model.add(terms.compared(comparison, bound), source)

    def minimize(
        self, variables: Iterable[Hashable], coefficients: Iterable[Any] | None = None
    ) -> None:
        """Has `solve` find the least weighted sum. It replaces any other objective."""
        self._aim(variables, coefficients, False)

    def maximize(
        self, variables: Iterable[Hashable], coefficients: Iterable[Any] | None = None
    ) -> None:
        """The same for the greatest."""
        self._aim(variables, coefficients, True)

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
        self, names: Sequence[Hashable], values: Iterable[Any], caller: tuple[str, int]
    ) -> None:
        model, first = self._model, len(self._model.names)
        new: dict[Hashable, None] = {}
        for name in names:
            if arguments.has(model.index, name) or arguments.has(new, name):
                raise ModelError(f"variable {name!r} is declared twice")
            try:
                new[name] = None
            except TypeError:
                raise ModelError(f"{name!r} is not hashable, so it cannot be a name") from None
        if not isinstance(values, Iterable) or hasattr(values, "columns"):
            problem = f"must be a list, a range or a column, not {type(values).__name__}"
            raise ModelError(f"the values of {listing(map(repr, names), len(names))} {problem}")
        model.declare_all(names, model.domain(values))
        source = PythonSource(None, "the declaration", (), caller)
        model.declarations.append((range(first, len(model.names)), source))

    def _aim(self, variables: Any, coefficients: Any, maximize: bool) -> None:
        terms = WeightedTerms(self._model, variables, coefficients)
        source = PythonSource(None, "the objective", terms.names)
        self._model.objective = terms.objective(maximize, source)

    def _names(self, variables: Any) -> tuple[Hashable, ...]:
        return arguments.names_in(variables, self._model.index)

    def _scope(self, names: Sequence[Hashable]) -> tuple[int, ...]:
        if not names:
            raise ModelError("a constraint needs at least one variable")
        return tuple(map(self._model.find, names))


def model_of(network: Network, engine: str = "native", filters: bool = False) -> Model:
    """Its predicates are traced now, since what they close over may have changed."""
    if not isinstance(network, Network):
        raise ModelError(f"expected a Network, not {type(network).__name__}")
    model = network._model
    if not any(type(c) is Predicate for c in model.constraints):
        return model
    traced = model.with_constraints([])
    tracer = Tracer(traced, engine, filters)
    for c in model.constraints:
        if type(c) is Predicate and not tracer.is_asked_by_pairs(c):
            traced.add(tracer.constraint(c), c.source)
        else:
            traced.constraints.append(c)
    return traced


def _caller() -> tuple[str, int]:
    """The file and line that have called a method."""
    frame = sys._getframe(2)
    return frame.f_code.co_filename, frame.f_lineno
