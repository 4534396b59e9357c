"""Expressions on a few small variables, as tables of their values."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from itertools import chain, compress, product
from math import prod
from operator import getitem
from typing import Any

from ..._model import (
    INFINITY,
    LOGICAL,
    MOST_TO_LIST,
    CostTable,
    Expression,
    as_truth,
    normalised,
    operator_of,
    operators_in,
    values_by_row,
    variables_in,
)
from ..program import Overflow, Program

_MOST_CELLS, _MOST_CELLS_IN_ALL = 2**13, 2**19
MOST_VALUES_FOR_ROW_SETS = 256  # In a column of a table, on average.
_LINEAR = {"var", "add", "sub", "neg"}


class Tabulation:
    """Expressions of one shape on the same values share a table."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._cells_left = _MOST_CELLS_IN_ALL
        self._tables: dict[Hashable, tuple[int, list[int]] | None] = {}

    def require(self, shape: Expression, variables: Sequence[int]) -> bool:
        """Returns whether it was small enough."""
        scope = self._scope(variables)
        if not scope or (table := self._table(shape, scope, False)) is None:
            return False
        self._post(scope, table[0])
        return True

    def value(self, expression: Expression) -> int | None:
        """A variable that has the expression's value, if it is small enough."""
        program, (shape, variables) = self._program, normalised(expression)
        scope = self._scope(variables)
        if len(scope) == 1 and self._is_total(shape, scope):
            (x,) = scope
            key = shape, program.values[x], program.positions[x]
            return program.image(x, program.shared(key, lambda: self._images(shape, x)))
        if not scope or (table := self._table(shape, scope, True)) is None:
            return None
        result = program.listed(table[1])
        self._post([*scope, result], table[0])
        return result

    def entry(self, table: CostTable, variables: Sequence[int]) -> int:
        """A variable that has the table's entry for some of the model's."""
        program = self._program
        scope = list(map(program.by_position, variables))
        work = program.work
        table = table.on([work.domains[x] for x in variables])  # A vast range may have been cut.
        if len(scope) == 1 and table.tuples is None:
            return program.image(scope[0], table.entries)
        work.deadline.check()

        def tabulate() -> tuple[int, tuple[int, ...]]:
            values, cells = [program.positions[x] for x in scope], array("q")
            for positions, entry in table.rows(list(map(work.positions, variables))):
                work.deadline.check()
                cells.extend(map(getitem, values, positions))
                cells.append(entry)
            entries = sorted(set(cells[len(scope) :: len(scope) + 1]))
            return program.block(cells.tobytes()), tuple(entries or [0])

        block, entries = program.shared((table, *map(work.mask, variables)), tabulate)
        result = program.listed(entries)
        program.keep_listed(*scope)
        is_sparse = len(entries) > MOST_VALUES_FOR_ROW_SETS * (len(scope) + 1)
        program.post("sparse supports" if is_sparse else "supports", [*scope, result], block)
        return result

    def _scope(self, variables: Sequence[int]) -> list[int]:
        """The kernel's variables for some of the model's, or none if any has too many values."""
        numbers = list(map(self._program.number, variables))
        return numbers if all(map(self._program.is_small, numbers)) else []

    def _is_total(self, shape: Any, scope: Sequence[int]) -> bool:
        """Whether it plainly has a value everywhere."""
        if type(shape) is not tuple:
            return True
        if shape[0] in ("div", "mod", "pow"):
            operand = shape[2]
            if operator_of(operand) not in ("", "var"):
                return False
            values = (
                [operand] if isinstance(operand, int) else self._program.values[scope[operand[1]]]
            )
            if (
                not 0 <= values[0] <= values[-1] < MOST_TO_LIST
                if shape[0] == "pow"
                else 0 in values
            ):
                return False
        return all(self._is_total(operand, scope) for operand in shape[1:])

    def _images(self, shape: Expression, x: int) -> list[int]:
        values = self._program.values[x]
        image_of = dict(zip(values, map(int, values_by_row(shape, [values]))))
        return [image_of.get(value, 0) for value in self._program.positions[x]]

    def _table(
        self, shape: Expression, scope: Sequence[int], is_number: bool
    ) -> tuple[int, list[int]] | None:
        """The block of its rows and, for a number, the values of their last column."""
        columns = [self._program.values[x] for x in scope]
        key = shape, is_number, *columns
        if key not in self._tables:
            cells = prod(map(len, columns))
            fits = cells <= min(_MOST_CELLS, self._cells_left) and self._is_total(shape, scope)
            self._cells_left -= cells * fits
            self._tables[key] = self._tabulate(shape, columns, is_number) if fits else None
        return self._tables[key]

    def _tabulate(
        self, shape: Expression, columns: Sequence[Sequence[int]], is_number: bool
    ) -> tuple[int, list[int]]:
        rows = list(product(*columns))
        by_column = list(zip(*rows))
        if not is_number:
            allowed = compress(rows, values_by_row(as_truth(shape), by_column))
            return self._program.block(chain.from_iterable(allowed)), []
        cells = list(
            chain.from_iterable(zip(*by_column, map(int, values_by_row(shape, by_column))))
        )
        if max(map(abs, cells)) >= INFINITY:
            raise Overflow
        return self._program.block(cells), sorted(set(cells[len(columns) :: len(columns) + 1]))

    def _post(self, scope: Sequence[int], block: int) -> None:
        self._program.keep_listed(*scope)
        self._program.post("supports", scope, block)


def gains_from_a_table(expression: Expression) -> bool:
    """Otherwise its decomposition propagates as much: a tree of inequalities and plain tests."""
    occurrences = variables_in([expression])
    return len(set(occurrences)) < len(occurrences) or not (
        _is_plain(expression) or _is_a_disequality(expression)
    )


def _is_a_disequality(expression: Any) -> bool:
    return operator_of(expression) == "ne" and all(map(_is_linear, expression[1:]))


def _is_linear(expression: Any) -> bool:
    if operator_of(expression) == "mul":
        factors = [own for own in expression[1:] if not isinstance(own, int)]
        return len(factors) <= 1 and all(map(_is_linear, factors))
    if operator_of(expression) in ("", "var"):
        return True
    return expression[0] in _LINEAR and all(map(_is_linear, expression[1:]))


def _is_plain(expression: Any) -> bool:
    name = operator_of(expression)
    if name in ("lt", "le", "ge", "gt"):
        return all(_LINEAR.issuperset(operators_in(side)) for side in expression[1:])
    if name in LOGICAL:
        return all(map(_is_plain, expression[1:]))
    return name in ("", "var")
