"""The tables and matrices of a `Network`, in the forms that people have them in."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import TYPE_CHECKING, Any

from .._basics import ModelError, arguments
from .._model import INFINITY, Constraint, Domain, Model, Predicate, Table, Tuples

if TYPE_CHECKING:
    from numpy.typing import NDArray

Row = tuple[Any, ...]


def rows_of(given: Any, names: Sequence[Hashable], variables: Any) -> list[Row]:
    """Each in the order of `names`, which have been read from `variables`."""
    what = f"the table on {names}"
    if not isinstance(given, Iterable):
        raise ModelError(f"{what} must be a list of rows, not {given!r}")
    if isinstance(given, Mapping):
        return _by_columns(arguments.matched(given, names, f"the columns of {what}"), what)
    if hasattr(given, "columns") and hasattr(given, "keys"):  # A DataFrame.
        frame: Any = given
        if arguments.places_of(names, list(frame.columns), f"the columns of {what}") is not None:
            return _by_columns([frame[name] for name in names], what)
        given = frame.itertuples(index=False, name=None)
    rows, are_by_name = list[Row](), True
    for row in given:
        is_plain = type(row) in (tuple, list)
        are_by_name = are_by_name and not is_plain and arguments.labels_of(row) is not None
        rows.append(tuple(row) if is_plain else _row(row, names, what))
        if len(rows[-1]) != len(names):
            raise ModelError(f"{what} has a row of the wrong length: {rows[-1]}")
    if not are_by_name:
        arguments.require_order(variables, names, f"the variables of {what}")
    return rows


def _row(row: Any, names: Sequence[Hashable], what: str) -> Row:
    is_one_value = isinstance(row, str) or not isinstance(row, Iterable)
    if len(names) == 1 and is_one_value and arguments.labels_of(row) is None:
        return (row,)
    return tuple(arguments.matched(row, names, f"each row of {what}"))


def _by_columns(columns: Sequence[Any], what: str) -> list[Row]:
    if any(
        isinstance(own, str | set | Mapping) or not isinstance(own, Iterable) for own in columns
    ):
        raise ModelError(f"{what} is a dict, so it must have a list for each variable")
    try:
        return list(zip(*columns, strict=True))
    except ValueError:
        raise ModelError(f"the columns of {what} differ in length") from None


def table_of(model: Model, scope: tuple[int, ...], rows: list[Row], allowed: bool) -> Constraint:
    kinds = set(map(type, chain.from_iterable(rows)))
    if any(issubclass(kind, str) for kind in kinds):
        _refuse_numbers_as_text(model, scope, rows)
    try:
        distinct = list(dict.fromkeys(rows))
    except TypeError:  # Some value cannot be hashed.
        return Predicate(scope, lambda *row: (row in rows) == allowed)
    if not all(model.domains[x].is_hashable for x in scope):
        return Predicate(scope, lambda *row: (row in distinct) == allowed)
    cells = chain.from_iterable(distinct)
    are_integers = kinds <= {int} and all(abs(cell) < INFINITY for cell in cells)
    tuples = Tuples(len(scope), distinct, are_integers=are_integers)
    return Table.on([("var", x) for x in scope], tuples, allowed)


def _refuse_numbers_as_text(model: Model, scope: tuple[int, ...], rows: list[Row]) -> None:
    """The `csv` module gives text, which would match no value."""
    for x, column in zip(scope, zip(*rows)):
        domain = model.domains[x]
        if domain.size and (domain.is_integer or all(isinstance(v, Number) for v in domain.values)):
            for place, cell in enumerate(column, 1):
                if isinstance(cell, str):
                    raise ModelError(
                        f"row {place} of the table has the text {cell!r} for {model.names[x]!r}, "
                        "whose values are numbers: convert it first"
                    )


def matrix_of(given: Any, xs: Domain, ys: Domain, what: str) -> NDArray[Any]:
    """Of truths, with a row for each value of `xs`."""
    import numpy as np

    rows = columns = None
    if hasattr(given, "columns") and hasattr(given, "index"):  # A DataFrame.
        if _has_all(given.columns, xs) and not _has_all(given.index, xs):
            given = given.T
        rows = arguments.places_of(xs.values, list(given.index), f"the rows of {what}")
        columns = arguments.places_of(ys.values, list(given.columns), f"the columns of {what}")
    elif not hasattr(given, "__array__"):
        listed = arguments.matched(given, xs.values, f"the rows of {what}")
        given = [arguments.matched(row, ys.values, f"each row of {what}") for row in listed]
    try:
        cells = np.asarray(given)
    except ValueError as error:
        raise ModelError(f"{what} is not rectangular") from error
    cells = cells if rows is None else cells[rows]
    cells = cells if columns is None else cells[:, columns]
    if cells.shape != (xs.size, ys.size):
        raise ModelError(f"{what} is {cells.shape}, not {xs.size, ys.size}")
    for cell in cells.flat if cells.dtype.kind in "OUS" else cells[cells != cells][:1]:
        if isinstance(cell, str | bytes) or str(cell) in ("nan", "<NA>"):
            raise ModelError(f"{what} must have numbers or truths, not {np.array(cell).item()!r}")
    return np.array(cells, dtype=bool)


def _has_all(labels: Any, domain: Domain) -> bool:
    """Row numbers are no labels."""
    return labels.inferred_type != "integer" and all(
        arguments.has(labels, v) for v in domain.values
    )
