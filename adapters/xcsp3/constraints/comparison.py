"""allDifferent, allEqual, ordered and lex."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from maxrpc_plugin._model import (
    AllDifferent,
    AllDifferentLists,
    AllEqual,
    Conjunction,
    Constraint,
    Expression,
    Lex,
    Ordered,
    all_of,
    any_of,
)

from ..errors import Unsupported
from ..parts import Parts

_CASES = {
    "strictlyIncreasing": "lt",
    "increasing": "le",
    "decreasing": "ge",
    "strictlyDecreasing": "gt",
}


def all_different(parts: Parts) -> Constraint:
    if len(parts.all("list")) > 1:
        lists = _lists(parts, symbolic=True)
        return AllDifferentLists(lists, _excepted_rows(parts, lists))
    exceptions = parts.exceptions()
    if not parts.has("matrix"):
        return AllDifferent(parts.operands("list", symbolic=True), exceptions)
    matrix = parts.matrix("matrix", symbolic=True)
    return Conjunction([AllDifferent(line, exceptions) for line in matrix + _transposed(matrix)])


def all_equal(parts: Parts) -> Constraint:
    if len(parts.all("list")) < 2:
        return AllEqual(parts.operands("list", symbolic=True), parts.exceptions())
    lists = _lists(parts, symbolic=True)
    if not (excepted := _excepted_rows(parts, lists)):
        return Conjunction([AllEqual(line) for line in _transposed(lists)])
    excuses = [[_are_equal(items, row) for row in excepted] for items in lists]
    pairs = combinations(zip(lists, excuses), 2)
    cases = (any_of([_are_equal(xs, ys), *own, *other]) for (xs, own), (ys, other) in pairs)
    return Conjunction(list(map(parts.context.model.intension, cases)))


def _are_equal(xs: Sequence[Expression], ys: Sequence[Expression]) -> Expression:
    return all_of(("eq", x, y) for x, y in zip(xs, ys))


def _excepted_rows(parts: Parts, lists: list[list[Expression]]) -> list[list[int]]:
    rows = parts.tuples("except") if parts.has("except") else []
    parts.same_length(*lists, *rows)
    return [list(map(parts.integer, row)) for row in rows]


def ordered(parts: Parts) -> Constraint:
    if len(parts.all("list")) > 1 or parts.has("matrix"):
        return lex(parts)
    items = parts.operands("list")
    order = None if parts.has("operator") else _CASES.get(parts.attribute(None, "case", ""))
    order = order or parts.order()
    lengths = parts.operands("lengths") if parts.has("lengths") else None
    if lengths is not None and len(lengths) != max(0, len(items) - 1):
        raise Unsupported("it does not have one length for each pair")
    return Ordered(items, order, lengths)


def lex(parts: Parts) -> Constraint:
    if not parts.has("matrix"):
        return Lex(_lists(parts), parts.order())
    matrix = parts.matrix("matrix")
    return Conjunction([Lex(matrix, parts.order()), Lex(_transposed(matrix), parts.order())])


def _lists(parts: Parts, symbolic: bool = False) -> list[list[Expression]]:
    lists = [parts.operands(part, symbolic) for part in parts.all("list")]
    parts.same_length(*lists)
    return lists


def _transposed(rows: list[list[Expression]]) -> list[list[Expression]]:
    return list(map(list, zip(*rows)))
