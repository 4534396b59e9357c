"""The relaxations of allDifferent, allEqual and lex."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from ..._model import (
    AllDifferent,
    AllDifferentLists,
    AllEqual,
    Expression,
    Lex,
    all_of,
    among,
    any_of,
    definition,
)
from ..relaxations.different import Clique, Operand
from .builder import RelaxationBuilder

_MOST_LEX_POSITIONS = 12


def all_different(builder: RelaxationBuilder, c: AllDifferent) -> None:
    differ(builder, c.items, c.exceptions)


def differ(
    builder: RelaxationBuilder, items: Sequence[Expression], exceptions: Sequence[int] = ()
) -> None:
    """Items on one variable make a clique. Any other is compared with each item in turn."""
    operands, simple, other = [], list[Expression](), list[Expression]()
    for item in items:
        operand = _operand(builder, item)
        (other if operand is None else simple).append(item)
        if operand is not None:
            operands.append(operand)
    if len(operands) > 1:
        builder.relaxations.append(Clique(operands, exceptions))
    pieces = (
        any_of([("ne", x, y), among(x, exceptions)][: 1 + bool(exceptions)])
        for place, x in enumerate(other)
        for y in simple + other[place + 1 :]
    )
    if other:
        builder.require_pieces(len(other) * (len(simple) + len(other) // 2), pieces)


def _operand(builder: RelaxationBuilder, item: Expression) -> Operand | None:
    match item:
        case ("var", x):
            return Operand(x)
        case ("add", ("var", x), int(offset)) | ("add", int(offset), ("var", x)):
            return Operand(x, None, offset)
        case ("sub", ("var", x), int(offset)):
            return Operand(x, None, -offset)
    tabulator, scope = builder.expressions.tabulator(item)
    if len(scope) != 1 or (domain := builder.domains[scope[0]]).is_vast or not domain.size:
        return None
    return Operand(scope[0], tabulator.image) if tabulator.image(domain) else None


def all_different_lists(builder: RelaxationBuilder, c: AllDifferentLists) -> None:
    builder.afford(len(c.lists) ** 2 * len(c.lists[0]))
    builder.require_definition(c)


def all_equal(builder: RelaxationBuilder, c: AllEqual) -> None:
    if c.exceptions:
        builder.require_pieces(len(c.items) ** 2 // 2, definition(c, builder.domains))
    else:
        builder.require_definition(c)


def lex(builder: RelaxationBuilder, c: Lex) -> None:
    for xs, ys in pairwise(c.lists):
        # One case for each place where the two can first differ. Far places rarely matter.
        places = list(zip(xs, ys))[:_MOST_LEX_POSITIONS]
        same = [("eq", x, y) for x, y in places]
        cases = [all_of([*same[:p], (c.order[0] + "t", x, y)]) for p, (x, y) in enumerate(places)]
        if c.order[1] == "e" or len(places) < len(xs):
            cases.append(all_of(same))
        builder.whole &= len(places) == len(xs)
        builder.require(any_of(cases))
